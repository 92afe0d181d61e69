package dev.holdpoint.model;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;

/** Reads server-sent events. One is open for each streaming reply, so the buffer is small: a Reader's would take 24 KB. */
final class EventReader {
    private static final int MAX_LINE_LENGTH = 32 << 20;

    private final InputStream in;
    private byte[] buffer = new byte[1_024];
    private int start;
    private int end;

    record Event(@Nullable String name, String data) {}

    EventReader(InputStream in) {
        this.in = in;
    }

    /** Null at the end of the stream. */
    @Nullable
    Event next() throws IOException {
        String name = null;
        String data = null;
        for (String line = line(); line != null && !(line.isEmpty() && data != null); line = line()) {
            if (line.startsWith("data:"))
                data = (data == null ? "" : data + "\n")
                        + line.substring("data:".length()).strip();
            else if (line.startsWith("event:"))
                name = line.substring("event:".length()).strip();
            else if (line.isEmpty()) name = null;
        }
        return data == null ? null : new Event(name, data);
    }

    private @Nullable String line() throws IOException {
        int length = 0;
        while ((start + length < end || fill()) && buffer[start + length] != '\n' && buffer[start + length] != '\r')
            length++;
        if (start == end) return null;
        String line = new String(buffer, start, length, UTF_8);
        boolean crlf = start + length < end
                && buffer[start + length] == '\r'
                && (start + length + 1 < end || fill())
                && buffer[start + length + 1] == '\n';
        start = Math.min(end, start + length + (crlf ? 2 : 1));
        // A byte-order mark would hide the field's name, and the first event would be skipped.
        return line.startsWith("\uFEFF") ? line.substring(1) : line;
    }

    /** Returns false at the end of the stream. */
    private boolean fill() throws IOException {
        int held = end - start;
        if (held > MAX_LINE_LENGTH) throw new IOException("A line is too long.");
        byte[] target = held == buffer.length ? new byte[2 * held] : buffer;
        System.arraycopy(buffer, start, target, 0, held);
        buffer = target;
        start = 0;
        end = held;
        int count = in.read(buffer, end, buffer.length - end);
        end += Math.max(0, count);
        return count > 0;
    }
}
