package dev.holdpoint.admission;

import dev.holdpoint.thread.RequestException;
import java.util.ArrayDeque;
import java.util.Deque;

/** The permits of one request. They are released in the reverse of the order in which they were taken. */
final class Permits {
    private final Deque<Permit> held = new ArrayDeque<>();

    void add(Permit permit) {
        held.push(permit);
    }

    /** Releases the permits with the reason, and returns it for the caller to throw. */
    RequestException refuse(RequestException refusal) {
        while (!held.isEmpty()) held.pop().release(refusal);
        return refusal;
    }

    void close() {
        while (!held.isEmpty()) held.pop().release(null);
    }
}
