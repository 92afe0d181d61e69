package dev.holdpoint.admission;

import dev.holdpoint.thread.RequestException;
import org.jspecify.annotations.Nullable;

/** Something that a request holds while it is admitted: a slot in the queue, room in a worker, or a rate limit's charge. */
public interface Permit {
    /** Called once, when admission ends. {@code refusal} is null unless the request was refused. */
    void release(@Nullable RequestException refusal);
}
