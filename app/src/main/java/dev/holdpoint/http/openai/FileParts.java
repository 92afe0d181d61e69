package dev.holdpoint.http.openai;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.holdpoint.api.Inputs;
import dev.holdpoint.api.Text;
import dev.holdpoint.config.TextFiles;
import dev.holdpoint.conversation.AttachedFile;
import dev.holdpoint.http.JsonField;
import dev.holdpoint.pdf.PdfReader;
import dev.holdpoint.thread.RequestException;
import java.util.Base64;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Turns the files of one request into text, within limits that they share. */
public final class FileParts {
    private static final int MAX_MEGABYTES = 10;
    private static final int MAX_FILES = 50;
    private static final int MAX_PDF_PAGES = 500;
    private static final int MAX_PDF_OPERATORS = 5_000_000;
    private static final int MAX_TEXT_IN_ALL = 4 * Inputs.MAX_TEXT;
    private static final int MAX_NAME_LENGTH = 255;
    private static final Pattern DATA_URL = Pattern.compile("(?i)\\s*+data:([^;,]{0,200}+)([^,]{0,300}?);base64,");
    private static final Pattern CHARSET = Pattern.compile("(?i)charset=\"?([\\w.:-]+)");
    /** Browsers give source code and CSV all kinds of types, so the content decides unless the type rules text out. */
    private static final Pattern NOT_TEXT = Pattern.compile(
            "image/(?!svg).*|video/(?!mp2t).*|(audio|font)/.*|application/(.*zip.*|msword|rtf|vnd\\.(openxmlformats|oasis).*)");

    private static final Pattern BINARY = Pattern.compile("[\\x00-\\x06\\x10-\\x19]");

    private final PdfReader pdfs = new PdfReader(MAX_PDF_PAGES, Inputs.MAX_TEXT, MAX_PDF_OPERATORS);
    private int files;
    private long characters;

    /** {@code file} has the members {@code file_data} and {@code filename}. */
    AttachedFile read(JsonField file) {
        JsonField data = file.get("file_data");
        if (!data.isGiven() || data.text(Integer.MAX_VALUE).isEmpty()) {
            rejectIfGiven(file.get("file_id"));
            rejectIfGiven(file.get("file_url"));
        }
        if (++files > MAX_FILES) throw data.wrong("is over the limit of " + MAX_FILES + " files in a request");
        String name =
                Text.shorten(file.get("filename").optionalText().map(Text::trim).orElse("file"), MAX_NAME_LENGTH);
        String text = textOf(data, name);
        if (Text.isBlank(text)) throw data.wrong("is an empty file");
        if (text.length() > Inputs.MAX_TEXT) throw tooLong(data);
        characters += text.length();
        if (characters > MAX_TEXT_IN_ALL)
            throw data.wrong(
                    "takes the text of the request's files over the limit of " + MAX_TEXT_IN_ALL + " characters");
        return new AttachedFile(name, text);
    }

    static RequestException tooLong(JsonField field) {
        return field.wrong(
                "has too much text: a message and its files have a limit of " + Inputs.MAX_TEXT + " characters");
    }

    private static void rejectIfGiven(JsonField reference) {
        if (reference.optionalText().isEmpty()) return;
        throw new RequestException(
                RequestException.Kind.UNSUPPORTED,
                "unsupported_parameter",
                reference.path(),
                reference.path()
                        + " is not supported, since this server keeps no uploads and fetches nothing. Send the file as file_data.");
    }

    private String textOf(JsonField data, String name) {
        String given = data.text(Integer.MAX_VALUE);
        Matcher url = DATA_URL.matcher(given);
        boolean isUrl = url.lookingAt();
        String type = isUrl ? url.group(1).strip().toLowerCase(Locale.ROOT) : "";
        byte[] bytes = decode(data, isUrl ? given.substring(url.end()) : given);
        if (type.equals("application/pdf")
                || (!type.startsWith("text/") && name.toLowerCase(Locale.ROOT).endsWith(".pdf"))
                || new String(bytes, 0, Math.min(bytes.length, 5), ISO_8859_1).equals("%PDF-"))
            return pdfText(bytes, data);
        Optional<String> charset = CHARSET.matcher(isUrl ? url.group(2) : "")
                .results()
                .map(found -> found.group(1))
                .findFirst();
        String text = TextFiles.decode(bytes, charset);
        if (NOT_TEXT.matcher(type).matches() || BINARY.matcher(text).find())
            throw data.wrong(
                    "is neither a PDF nor text, and no other type of file is read. Send an image as an image part");
        return text;
    }

    private static byte[] decode(JsonField data, String base64) {
        byte[] bytes;
        try {
            bytes = Base64.getDecoder().decode(base64.replaceAll("\\s++", ""));
        } catch (IllegalArgumentException e) {
            throw data.wrong("must be base64, or a URL that starts like data:application/pdf;base64,");
        }
        if (bytes.length > MAX_MEGABYTES << 20)
            throw data.wrong("is over the limit of " + MAX_MEGABYTES + " MB for a file");
        return bytes;
    }

    private String pdfText(byte[] bytes, JsonField data) {
        var text = new StringBuilder();
        try {
            int number = 0;
            for (String page : pdfs.read(bytes).pages())
                text.append("[Page " + ++number + (page.isEmpty() ? " has no text]" : "]\n") + page + "\n\n");
        } catch (PdfReader.UnreadableException e) {
            throw data.wrong(String.valueOf(e.getMessage()));
        }
        return text.toString().strip();
    }
}
