package dev.holdpoint.search;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import org.apache.pdfbox.Loader;
import org.apache.pdfbox.pdmodel.PDDocument;
import org.apache.pdfbox.text.PDFTextStripper;

/** Reads a PDF a page at a time, under the anchor that makes a browser open that page. */
final class Pdf {
    private Pdf() {}

    static Outline outline(byte[] bytes) throws IOException {
        var outline = new Outline();
        try (PDDocument pdf = Loader.loadPDF(bytes)) {
            outline.title(requireNonNullElse(pdf.getDocumentInformation().getTitle(), ""));
            var stripper = new PDFTextStripper();
            stripper.setLineSeparator("\n");
            stripper.setParagraphEnd("\n");
            boolean hasText = false;
            for (int page = 1; page <= pdf.getNumberOfPages(); page++) {
                stripper.setStartPage(page);
                stripper.setEndPage(page);
                String text = stripper.getText(pdf).replaceAll("(?<=\\p{Ll})-\\n(?=\\p{Ll})", "");
                if (text.isBlank()) continue;
                hasText = true;
                outline.heading(2, "Page " + page, "page=" + page);
                outline.paragraph(text);
            }
            if (!hasText) throw new IOException("it has no text, and may be a scan");
        }
        return outline;
    }
}
