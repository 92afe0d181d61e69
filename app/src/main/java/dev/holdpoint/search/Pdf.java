package dev.holdpoint.search;

import dev.holdpoint.pdf.PdfReader;
import java.io.IOException;

/** Outlines a PDF a page at a time, under the anchor that makes a browser open that page. */
final class Pdf {
    private Pdf() {}

    static Outline outline(byte[] bytes) throws IOException {
        PdfReader.Content content;
        try {
            // A manual may have any number of pages and drawings. Its text is bounded as that of other formats is.
            content = new PdfReader(Integer.MAX_VALUE, Document.MAX_SIZE, Long.MAX_VALUE).read(bytes);
        } catch (PdfReader.UnreadableException e) {
            throw new IOException("it " + e.getMessage(), e);
        }
        var outline = new Outline();
        // Some programs write this when the author gave no title. The file's name says more.
        if (!content.title().equalsIgnoreCase("untitled")) outline.title(content.title());
        for (int page = 1; page <= content.pages().size(); page++) {
            String text = content.pages().get(page - 1);
            if (text.isEmpty()) continue;
            outline.heading(2, "Page " + page, "page=" + page);
            outline.paragraph(text.replaceAll("(?<=\\p{Ll})-\\n(?=\\p{Ll})", ""));
        }
        return outline;
    }
}
