package dev.holdpoint.runtime;

import dev.holdpoint.approval.Ask;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** What a paused branch of a node waits for. Each kind ends when a result is recorded under the branch's step. */
public sealed interface Wait {
    record Question(Ask ask) implements Wait {}

    record Timer(String name, Duration duration) implements Wait {}

    /**
     * An event from outside.
     *
     * @param type the name of the class that the body must fit
     * @param problem why the last signal of this name was set aside, if one was
     */
    record Signal(
            String name,
            String type,
            Duration timeout,
            @Nullable String problem) implements Wait {}
}
