package dev.holdpoint.search;

import java.io.IOException;
import java.time.Duration;

/** Where documents come from. */
interface DocumentSource {
    /** Receives the documents of a source. */
    interface Visitor {
        void found(Document document) throws InterruptedException;

        /** Reports an unreadable document. If the failure is {@code temporary}, its indexed copy is kept. */
        void skipped(String name, String why, boolean temporary);
    }

    /** The prefix of the names of this source's documents. */
    String name();

    /** How long after a scan the source is considered up to date. */
    Duration freshFor();

    /** Passes every document to the visitor. Throws IOException if the source as a whole cannot be read. */
    void visit(Visitor visitor) throws IOException, InterruptedException;

    static String why(Throwable failure) {
        return failure.getClass() == IOException.class
                ? String.valueOf(failure.getMessage())
                : failure.getClass().getSimpleName();
    }
}
