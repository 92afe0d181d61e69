package dev.holdpoint.runtime;

import org.jspecify.annotations.Nullable;

/** Hears of the start and end of each node and effect in one pass, for tracing. */
public interface Spans {
    Spans NONE = new Spans() {};

    interface Ending {
        Ending NONE = _ -> {};

        /** A pause is no failure. */
        void end(@Nullable Throwable failure);
    }

    default Ending node(String name) {
        return Ending.NONE;
    }

    default Ending effect(String name, String key) {
        return Ending.NONE;
    }
}
