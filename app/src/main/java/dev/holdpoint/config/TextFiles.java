package dev.holdpoint.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;

/** Reads text as editors and shells save it. */
public final class TextFiles {
    private TextFiles() {}

    /** UTF-8, or the UTF-16 with a byte-order mark that Windows PowerShell writes. */
    public static String read(Path file) throws IOException {
        byte[] bytes = Files.readAllBytes(file);
        boolean utf16 = bytes.length >= 2 && (bytes[0] & 0xFE) == 0xFE && (bytes[1] & 0xFE) == 0xFE;
        return new String(bytes, utf16 ? StandardCharsets.UTF_16 : UTF_8).replaceFirst("^\uFEFF", "");
    }
}
