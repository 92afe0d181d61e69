package dev.holdpoint.search;

import java.io.IOException;
import java.time.Duration;

/** Where documents come from. */
interface DocumentSource {
    /** Hears what a shelf holds. */
    interface Visitor {
        void found(Document document) throws InterruptedException;

        /** What is in the index under this name is kept if the fault may pass. */
        void skipped(String name, String why, boolean mayPass);
    }

    /** What the names of its documents start with. */
    String name();

    /** How long a visit stays good. */
    Duration freshFor();

    /** Throws an IOException if the shelf as a whole cannot be read. */
    void visit(Visitor visitor) throws IOException, InterruptedException;

    static String why(Throwable failure) {
        return failure.getClass() == IOException.class
                ? String.valueOf(failure.getMessage())
                : failure.getClass().getSimpleName();
    }
}
