package dev.holdpoint.config;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;

import com.glaforge.i18n.io.CharsetToolkit;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Optional;
import java.util.Set;
import org.apache.commons.io.ByteOrderMark;
import org.apache.commons.io.Charsets;
import org.apache.commons.io.input.BOMInputStream;

/** Reads text as editors and shells save it. */
public final class TextFiles {
    private static final Charset WINDOWS_1252 = Charset.forName("windows-1252");
    /** As in browsers, Latin-1 and ASCII mean windows-1252, and a label that could be read as ASCII is not in UTF-16. */
    private static final Set<Charset> IGNORED_LABELS = Set.of(ISO_8859_1, US_ASCII, UTF_16, UTF_16BE, UTF_16LE);
    /** The library does not look at the last bytes of its buffer. */
    private static final int PADDING = 6;

    private TextFiles() {}

    public static String read(Path file) throws IOException {
        return decode(Files.readAllBytes(file), Optional.empty());
    }

    /** A byte-order mark decides, then valid UTF-8, then the label, and then windows-1252. */
    public static String decode(byte[] bytes, Optional<String> label) {
        Charset declared = label.map(name -> Charset.forName(name.strip(), WINDOWS_1252))
                .filter(charset -> !IGNORED_LABELS.contains(charset))
                .orElse(WINDOWS_1252);
        var toolkit = new CharsetToolkit(Arrays.copyOf(bytes, bytes.length + PADDING), declared);
        toolkit.setEnforce8Bit(true);
        try (BOMInputStream in = BOMInputStream.builder()
                .setByteArray(bytes)
                .setByteOrderMarks(
                        ByteOrderMark.UTF_8,
                        ByteOrderMark.UTF_16LE,
                        ByteOrderMark.UTF_16BE,
                        ByteOrderMark.UTF_32LE,
                        ByteOrderMark.UTF_32BE)
                .get()) {
            return new String(in.readAllBytes(), Charsets.toCharset(in.getBOMCharsetName(), toolkit.guessEncoding()));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
