package dev.holdpoint.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.mozilla.universalchardet.UniversalDetector;

/** Reads text as editors and shells save it. */
public final class TextFiles {
    private static final int SAMPLE = 4_096;

    /** Matches symbols inside a word, whose bytes are letters such as ł and ą in windows-1250. */
    private static final Pattern CENTRAL_EUROPEAN = Pattern.compile("\\p{L}[³¹¿¾]\\p{Ll}");

    private TextFiles() {}

    public static String read(Path file) throws IOException {
        return decode(Files.readAllBytes(file), Optional.empty());
    }

    /** A byte-order mark wins. Valid UTF-8 comes next, since a converted file often keeps its old charset label. */
    public static String decode(byte[] bytes, Optional<String> label) {
        Charset charset = wide(bytes)
                .orElseGet(() ->
                        isUtf8(bytes) ? UTF_8 : label.flatMap(TextFiles::narrow).orElseGet(() -> guess(bytes)));
        String text = new String(bytes, charset);
        return text.startsWith("\uFEFF") ? text.substring(1) : text;
    }

    /** Detects UTF-16 or UTF-32 by the byte-order mark, or UTF-16 by the positions of zero bytes. */
    private static Optional<Charset> wide(byte[] bytes) {
        String start = HexFormat.of().formatHex(bytes, 0, Math.min(4, bytes.length));
        if (start.equals("fffe0000") || start.equals("0000feff")) return Optional.of(StandardCharsets.UTF_32);
        if (start.startsWith("fffe") || start.startsWith("feff")) return Optional.of(StandardCharsets.UTF_16);
        int pairs = Math.min(bytes.length, SAMPLE) / 2;
        long even = IntStream.range(0, pairs).filter(i -> bytes[2 * i] == 0).count();
        long odd = IntStream.range(0, pairs).filter(i -> bytes[2 * i + 1] == 0).count();
        // In any script, the spaces and line ends have their zero on one side.
        if (Math.max(even, odd) <= Math.max(pairs / 50, 4 * Math.min(even, odd))) return Optional.empty();
        return Optional.of(even > odd ? StandardCharsets.UTF_16BE : StandardCharsets.UTF_16LE);
    }

    /** A few damaged characters among many good ones do not make it another encoding. */
    private static boolean isUtf8(byte[] bytes) {
        String text = new String(bytes, UTF_8);
        long damaged = text.chars().filter(c -> c == 0xFFFD).count();
        return damaged == 0 || damaged * 4 < text.chars().filter(c -> c > 0x7F).count();
    }

    /** The legacy charset that a label names. As in browsers, Latin-1 and ASCII mean their superset, windows-1252. */
    private static Optional<Charset> narrow(String label) {
        try {
            Charset named = Charset.forName(label.strip());
            if (named.equals(StandardCharsets.ISO_8859_1) || named.equals(StandardCharsets.US_ASCII))
                return Optional.of(western());
            return Optional.of(named).filter(charset -> !charset.name().startsWith("UTF"));
        } catch (IllegalArgumentException unknown) {
            return Optional.empty();
        }
    }

    /** Text whose non-ASCII bytes come one or two at a time is taken as Latin, because the detector misjudges short Latin text. */
    private static Charset guess(byte[] bytes) {
        long high = IntStream.range(0, bytes.length).filter(i -> bytes[i] < 0).count();
        long inRuns = IntStream.range(2, bytes.length)
                .filter(i -> bytes[i] < 0 && bytes[i - 1] < 0 && bytes[i - 2] < 0)
                .count();
        if (inRuns * 10 < high)
            return CENTRAL_EUROPEAN.matcher(new String(bytes, western())).find()
                    ? Charset.forName("windows-1250")
                    : western();
        var detector = new UniversalDetector();
        detector.handleData(bytes);
        detector.dataEnd();
        return Optional.ofNullable(detector.getDetectedCharset())
                .flatMap(TextFiles::narrow)
                .orElseGet(TextFiles::western);
    }

    private static Charset western() {
        return Charset.forName("windows-1252");
    }
}
