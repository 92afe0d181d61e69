package dev.holdpoint.http.openai;

import dev.holdpoint.api.Inputs;
import dev.holdpoint.http.JsonField;
import dev.holdpoint.thread.RequestException;
import java.io.IOException;
import java.util.List;
import org.apache.pdfbox.Loader;
import org.apache.pdfbox.contentstream.operator.Operator;
import org.apache.pdfbox.cos.COSBase;
import org.apache.pdfbox.pdmodel.PDDocument;
import org.apache.pdfbox.pdmodel.encryption.InvalidPasswordException;
import org.apache.pdfbox.text.PDFTextStripper;
import org.apache.pdfbox.text.TextPosition;

/** Reads the PDFs of one request. A small PDF can hold a great deal, so the reading stops as soon as it passes a limit. */
final class PdfText {
    private static final int MAX_PAGES = 500;
    /** PDFBox holds an object for each character until its page ends. */
    private static final int MAX_ON_A_PAGE = 100_000;

    private static final int MAX_OPERATORS = 5_000_000;

    private int operators;

    /** {@code data} is the field that a refusal names. */
    String read(byte[] bytes, JsonField data) {
        try (PDDocument pdf = Loader.loadPDF(bytes)) {
            if (pdf.getNumberOfPages() > MAX_PAGES)
                throw data.wrong("has " + pdf.getNumberOfPages() + " pages, and the limit for a PDF is " + MAX_PAGES);
            return textOf(pdf, data);
        } catch (InvalidPasswordException e) {
            throw data.wrong("is an encrypted PDF. Send a copy that needs no password");
        } catch (RequestException refusal) {
            throw refusal;
        } catch (IOException | RuntimeException | StackOverflowError e) {
            throw data.wrong("is a damaged PDF, or no PDF");
        }
    }

    private String textOf(PDDocument pdf, JsonField data) throws IOException {
        var pages = new PageReader(data);
        var text = new StringBuilder();
        boolean hasText = false;
        for (int number = 1; number <= pdf.getNumberOfPages(); number++) {
            String page = pages.read(pdf, number);
            hasText |= !page.isEmpty();
            text.append("[Page " + number + (page.isEmpty() ? " has no text]" : "]\n") + page + "\n\n");
            if (text.length() > Inputs.MAX_TEXT) throw FileParts.tooLong(data);
        }
        if (!hasText) throw data.wrong("is a PDF with no text, and may be a scan. Send its pages as images");
        return text.toString().strip();
    }

    private final class PageReader extends PDFTextStripper {
        private final JsonField data;
        private int characters;

        PageReader(JsonField data) {
            this.data = data;
        }

        String read(PDDocument pdf, int page) throws IOException {
            characters = 0;
            setLineSeparator("\n");
            setStartPage(page);
            setEndPage(page);
            return getText(pdf).strip();
        }

        @Override
        protected void processTextPosition(TextPosition character) {
            if (++characters > MAX_ON_A_PAGE)
                throw data.wrong("is over the limit of " + MAX_ON_A_PAGE + " characters on a page");
            super.processTextPosition(character);
        }

        @Override
        protected void processOperator(Operator operator, List<COSBase> operands) throws IOException {
            if (++operators > MAX_OPERATORS)
                throw data.wrong("is over the limit of " + MAX_OPERATORS + " drawing operations in a request's PDFs");
            super.processOperator(operator, operands);
        }
    }
}
