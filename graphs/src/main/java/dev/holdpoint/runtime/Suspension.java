package dev.holdpoint.runtime;

/** Unwinds a node that must stop. It is an Error so that a node's {@code catch (Exception e)} lets it through. */
public final class Suspension extends Error {
    private final transient Outcome outcome;

    public Suspension(Outcome outcome) {
        super(null, null, false, false);
        this.outcome = outcome;
    }

    Outcome outcome() {
        return outcome;
    }
}
