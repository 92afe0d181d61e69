package dev.holdpoint.tools;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.holdpoint.config.Scrubber;
import dev.holdpoint.config.TextFiles;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.PushbackInputStream;
import java.net.http.HttpHeaders;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import org.apache.hc.client5.http.entity.DeflateInputStream;

/** Turns the body of an API's reply into text for a model, as the reply's headers say. */
record ApiReply(HttpHeaders headers, ReplyMeter meter, int longestResult) {
    private static final int PIECE = 16 << 10;
    private static final int MAX_BYTES_PER_CHARACTER = 4;
    private static final List<String> CODINGS = List.of("gzip", "x-gzip", "deflate");

    /** Control characters that no text has. Escape and backspace are not among them, since logs do have those. */
    private static final Pattern NOT_TEXT = Pattern.compile("[\\x00-\\x06\\x0E-\\x1A]");

    String read(InputStream body) throws IOException, InterruptedException {
        // A reply to HEAD, or a 204, may name a coding and have no body to decode.
        var raw = new PushbackInputStream(body);
        int first = raw.read();
        if (first < 0) return "";
        raw.unread(first);

        InputStream decoded = raw;
        for (String coding : codings().reversed()) {
            if (!CODINGS.contains(coding))
                return "The reply is compressed as " + coding + ", which cannot be read here.";
            decoded = coding.equals("deflate") ? new DeflateInputStream(decoded) : new GZIPInputStream(decoded);
        }
        try (InputStream plain = decoded) {
            return readStart(plain);
        }
    }

    /** Some servers put a charset in Content-Encoding, which compresses nothing. */
    private List<String> codings() {
        return headers.allValues("Content-Encoding").stream()
                .flatMap(value -> Stream.of(value.toLowerCase(Locale.ROOT).split(",", -1)))
                .map(String::strip)
                .filter(coding -> !coding.matches("|identity|none|utf-?8"))
                .toList();
    }

    /** Reads just more than the agent can use, in any script. The limit is on decoded bytes, however well they compress. */
    private String readStart(InputStream body) throws IOException, InterruptedException {
        var kept = new ByteArrayOutputStream();
        while (kept.size() <= MAX_BYTES_PER_CHARACTER * (longestResult + 1)) {
            byte[] piece = body.readNBytes(PIECE);
            meter.count(piece.length, piece.length, 0);
            kept.writeBytes(piece);
            if (piece.length < PIECE) return textOf(kept.toByteArray(), true);
        }
        return textOf(kept.toByteArray(), false);
    }

    private String textOf(byte[] bytes, boolean whole) {
        var type = new MediaType(headers.firstValue("Content-Type").orElse(""));
        // A cut can split a character, after which UTF-8 would no longer be recognised.
        String text = type.charset()
                .map(charset -> new String(bytes, charset))
                .orElseGet(() -> whole ? TextFiles.decode(bytes, Optional.empty()) : new String(bytes, UTF_8));
        if (type.isBinary()
                || (type.isText() ? text.contains("\0") : NOT_TEXT.matcher(text).find()))
            return "The reply is binary, and is not shown: " + (type.name().isEmpty() ? "no type" : type.name()) + ", "
                    + size(bytes.length, whole) + " bytes.";
        return text.replaceFirst("^\uFEFF", "") + (whole ? "" : Scrubber.CUT);
    }

    private String size(int read, boolean whole) {
        if (whole) return Integer.toString(read);
        return headers.firstValue("Content-Length")
                .filter(_ -> codings().isEmpty())
                .orElse("at least " + read);
    }
}
