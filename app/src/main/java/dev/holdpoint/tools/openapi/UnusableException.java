package dev.holdpoint.tools.openapi;

/** A part of a document cannot be used. Whoever catches this knows what is left out as a result, and warns of it. */
final class UnusableException extends RuntimeException {
    private final transient Part part;

    UnusableException(Part part, String problem) {
        super(problem);
        this.part = part;
    }

    void report(Warnings warnings, String consequence) {
        warnings.add(part, getMessage() + " " + consequence);
    }
}
