package dev.holdpoint.runtime;

import org.jspecify.annotations.Nullable;

/** Receives the start and end of each node and effect in one execution, for tracing. */
public interface Spans {
    Spans NONE = new Spans() {};

    interface Ending {
        Ending NONE = _ -> {};

        /** {@code failure} is null for a success or a pause. */
        void end(@Nullable Throwable failure);
    }

    default Ending node(String name) {
        return Ending.NONE;
    }

    default Ending effect(String name, String key) {
        return Ending.NONE;
    }
}
