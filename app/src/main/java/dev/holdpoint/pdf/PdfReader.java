package dev.holdpoint.pdf;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.pdfbox.Loader;
import org.apache.pdfbox.contentstream.operator.Operator;
import org.apache.pdfbox.cos.COSBase;
import org.apache.pdfbox.pdmodel.PDDocument;
import org.apache.pdfbox.pdmodel.encryption.InvalidPasswordException;
import org.apache.pdfbox.text.PDFTextStripper;
import org.apache.pdfbox.text.TextPosition;

/** Reads the text of PDFs. A small PDF can hold a great deal, so the reading stops as soon as it passes a limit. */
public final class PdfReader {
    /** PDFBox holds an object for each character until its page ends. */
    private static final int MAX_ON_A_PAGE = 100_000;

    private final int maxPages;
    private final int maxCharacters;
    private final long maxOperators;
    private long operators;

    /** A page without text is empty, and so is a missing title. */
    public record Content(String title, List<String> pages) {}

    /** The message says what is wrong and has no subject, as in "is an encrypted PDF". It is unchecked to get through PDFBox. */
    public static final class UnreadableException extends RuntimeException {
        private UnreadableException(String problem) {
            super(problem);
        }
    }

    /** Pages and characters are counted for each PDF, and operators over all that this reader reads. */
    public PdfReader(int maxPages, int maxCharacters, long maxOperators) {
        this.maxPages = maxPages;
        this.maxCharacters = maxCharacters;
        this.maxOperators = maxOperators;
    }

    public Content read(byte[] bytes) {
        try (PDDocument pdf = Loader.loadPDF(bytes)) {
            return new Content(requireNonNullElse(pdf.getDocumentInformation().getTitle(), ""), pagesOf(pdf));
        } catch (InvalidPasswordException e) {
            throw new UnreadableException("is an encrypted PDF. Use a copy that needs no password");
        } catch (UnreadableException e) {
            throw e;
        } catch (IOException | RuntimeException | StackOverflowError e) {
            throw new UnreadableException("is a damaged PDF, or no PDF");
        }
    }

    private List<String> pagesOf(PDDocument pdf) throws IOException {
        int count = pdf.getNumberOfPages();
        if (count > maxPages)
            throw new UnreadableException("has " + count + " pages, and the limit for a PDF is " + maxPages);
        var reader = new PageReader();
        var pages = new ArrayList<String>();
        long characters = 0;
        for (int number = 1; number <= count; number++) {
            pages.add(reader.read(pdf, number));
            characters += pages.getLast().length();
            if (characters > maxCharacters)
                throw new UnreadableException("has too much text: the limit is " + maxCharacters + " characters");
        }
        if (characters == 0) throw new UnreadableException("is a PDF with no text, and may be a scan");
        return pages;
    }

    private final class PageReader extends PDFTextStripper {
        private int characters;

        String read(PDDocument pdf, int page) throws IOException {
            characters = 0;
            setLineSeparator("\n");
            setParagraphEnd("\n");
            setStartPage(page);
            setEndPage(page);
            return getText(pdf).strip();
        }

        @Override
        protected void processTextPosition(TextPosition character) {
            if (++characters > MAX_ON_A_PAGE)
                throw new UnreadableException("is over the limit of " + MAX_ON_A_PAGE + " characters on a page");
            super.processTextPosition(character);
        }

        @Override
        protected void processOperator(Operator operator, List<COSBase> operands) throws IOException {
            if (++operators > maxOperators)
                throw new UnreadableException("goes over the limit of " + maxOperators
                        + " drawing operations for PDFs that are read together");
            super.processOperator(operator, operands);
        }
    }
}
