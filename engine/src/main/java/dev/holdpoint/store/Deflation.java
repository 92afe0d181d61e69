package dev.holdpoint.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.util.zip.DataFormatException;
import java.util.zip.Deflater;
import java.util.zip.Inflater;

/** Deflates documents with a preset dictionary, which is part of the stored format: only the same bytes can inflate them. */
public final class Deflation {
    private static final int PIECE = 2_048;

    private final int level;
    private final byte[] dictionary;

    /** {@code level} is one of {@link Deflater}'s. */
    public Deflation(int level, String dictionary) {
        this.level = level;
        this.dictionary = dictionary.getBytes(UTF_8);
    }

    public byte[] deflate(byte[] json) {
        try (var deflater = new Deflater(level)) {
            deflater.setDictionary(dictionary);
            deflater.setInput(json);
            deflater.finish();
            var packed = new ByteArrayOutputStream();
            var piece = new byte[PIECE];
            while (!deflater.finished()) packed.write(piece, 0, deflater.deflate(piece));
            return packed.toByteArray();
        }
    }

    public byte[] inflate(byte[] packed) throws IOException {
        try (var inflater = new Inflater()) {
            inflater.setInput(packed);
            var json = new ByteArrayOutputStream();
            var piece = new byte[PIECE];
            while (!inflater.finished()) {
                if (inflater.needsDictionary()) inflater.setDictionary(dictionary);
                int count = inflater.inflate(piece);
                if (count == 0 && !inflater.finished() && inflater.needsInput()) throw new EOFException();
                json.write(piece, 0, count);
            }
            return json.toByteArray();
        } catch (DataFormatException | IllegalArgumentException e) {
            throw new IOException(e);
        }
    }
}
