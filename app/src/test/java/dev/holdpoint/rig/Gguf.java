package dev.holdpoint.rig;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.util.List;

/** Builds a file in version 3 of GGUF, llama.cpp's model format, with tensors of 32-bit floats. */
final class Gguf {
    private static final int VERSION = 3;
    private static final int ALIGNMENT = 32;
    private static final int TENSOR_F32 = 0;
    private static final int UINT32 = 4;
    private static final int INT32 = 5;
    private static final int FLOAT32 = 6;
    private static final int BOOL = 7;
    private static final int STRING = 8;
    private static final int ARRAY = 9;

    private final Section metadata = new Section();
    private final Section directory = new Section();
    private final Section weights = new Section();
    private int keys;
    private int tensors;

    Gguf put(String key, String value) {
        key(key, STRING).string(value);
        return this;
    }

    Gguf put(String key, int value) {
        key(key, UINT32).int32(value);
        return this;
    }

    Gguf put(String key, float value) {
        key(key, FLOAT32).float32(value);
        return this;
    }

    Gguf put(String key, boolean value) {
        key(key, BOOL).write(value ? 1 : 0);
        return this;
    }

    Gguf putStrings(String key, List<String> values) {
        values.forEach(key(key, ARRAY).int32(STRING).int64(values.size())::string);
        return this;
    }

    Gguf putInts(String key, List<Integer> values) {
        values.forEach(key(key, ARRAY).int32(INT32).int64(values.size())::int32);
        return this;
    }

    /** A matrix has a row for each output and a column for each input. A vector is a matrix of one row. */
    Gguf tensor(String name, float[]... rows) {
        tensors++;
        directory.string(name).int32(2).int64(rows[0].length).int64(rows.length);
        directory.int32(TENSOR_F32).int64(weights.size());
        for (float[] row : rows) for (float weight : row) weights.float32(weight);
        weights.align();
        return this;
    }

    byte[] bytes() {
        var file = new Section();
        file.writeBytes("GGUF".getBytes(UTF_8));
        file.int32(VERSION).int64(tensors).int64(keys);
        file.writeBytes(metadata.toByteArray());
        file.writeBytes(directory.toByteArray());
        file.align();
        file.writeBytes(weights.toByteArray());
        return file.toByteArray();
    }

    private Section key(String key, int type) {
        keys++;
        return metadata.string(key).int32(type);
    }

    /** Numbers are little-endian. */
    private static final class Section extends ByteArrayOutputStream {
        Section int32(int value) {
            for (int shift = 0; shift < Integer.SIZE; shift += Byte.SIZE) write(value >>> shift);
            return this;
        }

        Section int64(long value) {
            return int32((int) value).int32((int) (value >>> Integer.SIZE));
        }

        void float32(float value) {
            int32(Float.floatToIntBits(value));
        }

        Section string(String value) {
            byte[] encoded = value.getBytes(UTF_8);
            int64(encoded.length).writeBytes(encoded);
            return this;
        }

        void align() {
            while (size() % ALIGNMENT != 0) write(0);
        }
    }
}
