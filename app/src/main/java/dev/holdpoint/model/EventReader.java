package dev.holdpoint.model;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.holdpoint.api.ModelException;
import dev.holdpoint.budget.Pool;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Reads server-sent events. One is open for each streaming reply, so the buffer is small: a Reader's would take 24 KB. A
 * large event draws on a pool that the streams share, until the next event is asked for.
 */
final class EventReader {
    private static final int MAX_EVENT_MB = 8;
    private static final int MAX_STREAM_MB = 128;
    private static final int MAX_IDLE_MB = 32;
    private static final Duration MAX_IDLE_TIME = Duration.ofHours(1);

    private static final int INITIAL_BUFFER = 1_024;
    /** An event up to this size never waits for memory. */
    private static final int SMALL_EVENT = 64 << 10;
    /** The heap that a byte of an event takes, in the buffer, as text and once parsed. */
    private static final int HEAP_PER_BYTE = 6;

    private final InputStream in;
    private final Pool.Account memory;
    private final Duration maxWait;
    private final InstantSource clock;
    private byte[] buffer = new byte[INITIAL_BUFFER];
    private int start;
    private int end;
    /** The bytes of the current event's data lines that have left the buffer. */
    private int dataSize;

    private long charged;
    private long bytesRead;
    private long bytesAtProgress;
    private long timeAtProgress;

    record Event(@Nullable String name, String data) {}

    EventReader(InputStream in, Pool.Account memory, Duration maxWait, InstantSource clock) {
        this.in = in;
        this.memory = memory;
        this.maxWait = maxWait;
        this.clock = clock;
        progressed();
    }

    /** Notes that the reply has grown. Comments and events that add nothing are allowed only for so long. */
    void progressed() {
        bytesAtProgress = bytesRead;
        timeAtProgress = clock.millis();
    }

    long bytesRead() {
        return bytesRead;
    }

    /** Null at the end of the stream. */
    @Nullable
    Event next() throws IOException {
        dataSize = 0;
        release();
        String name = null;
        CharSequence data = null;
        for (String line = line(); line != null && !(line.isEmpty() && data != null); line = line()) {
            if (line.startsWith("data:")) {
                String value = line.substring(line.startsWith("data: ") ? "data: ".length() : "data:".length())
                        .strip();
                data = data == null ? value : builderOf(data).append('\n').append(value);
                dataSize = data.length();
            } else if (line.startsWith("event:"))
                name = line.substring("event:".length()).strip();
            else if (line.isEmpty()) name = null;
        }
        return data == null ? null : new Event(name, data.toString());
    }

    /** Most events have one line, which then needs no copy. */
    private static StringBuilder builderOf(CharSequence data) {
        return data instanceof StringBuilder builder ? builder : new StringBuilder(data);
    }

    private void release() {
        if (charged == 0) return;
        buffer = Arrays.copyOfRange(buffer, start, start + Math.max(INITIAL_BUFFER, end - start));
        end -= start;
        start = 0;
        charged = 0;
        memory.releaseTo(0);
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
        checkLimits(dataSize + held);
        byte[] target = held == buffer.length ? new byte[2 * held] : buffer;
        if (start > 0 || held == buffer.length) System.arraycopy(buffer, start, target, 0, held);
        buffer = target;
        start = 0;
        end = held;
        int count = Math.max(0, in.read(buffer, end, Math.min(SMALL_EVENT, buffer.length - end)));
        end += count;
        bytesRead += count;
        charge(dataSize + end);
        return count > 0;
    }

    private void checkLimits(int eventSize) {
        if (eventSize >= MAX_EVENT_MB << 20) throw ReplySize.over(MAX_EVENT_MB + " MB for one event");
        if (bytesRead > MAX_STREAM_MB << 20) throw ReplySize.over(MAX_STREAM_MB + " MB for the whole stream");
        if (bytesRead - bytesAtProgress > MAX_IDLE_MB << 20)
            throw ReplySize.over(MAX_IDLE_MB + " MB of events that add nothing");
        if (clock.millis() - timeAtProgress > Math.max(MAX_IDLE_TIME.toMillis(), maxWait.toMillis()))
            throw ReplySize.over("an hour of events that add nothing");
    }

    private void charge(int eventSize) throws InterruptedIOException {
        long due = (long) eventSize * HEAP_PER_BYTE - charged;
        if (eventSize <= SMALL_EVENT || due <= 0) return;
        try {
            if (!memory.charge(due, maxWait))
                throw ModelException.passing(
                        "model_timeout", "The server had no memory free for the model's reply in time.", Duration.ZERO);
            charged += due;
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        }
    }
}
