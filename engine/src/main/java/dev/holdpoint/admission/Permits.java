package dev.holdpoint.admission;

import dev.holdpoint.thread.RequestException;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** The permits of one request. They are released in the reverse of the order in which they were taken. */
final class Permits {
    private final Deque<Permit> held = new ArrayDeque<>();

    private @Nullable RequestException refusal;

    void add(Permit permit) {
        held.push(permit);
    }

    /** Releases the permits with the reason, and returns it for the caller to throw. */
    RequestException refuse(RequestException reason) {
        refusal = reason;
        close();
        return reason;
    }

    void close() {
        while (!held.isEmpty()) held.pop().release(refusal);
    }
}
