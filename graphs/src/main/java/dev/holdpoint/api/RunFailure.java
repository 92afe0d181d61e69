package dev.holdpoint.api;

/** Fails the run. The caller sees the message, so it must contain no secret. */
public class RunFailure extends RuntimeException {
    private final String code;

    public RunFailure(String code, String message) {
        super(message);
        this.code = code;
    }

    /** A machine-readable code, such as {@code content_filter}. */
    public String code() {
        return code;
    }
}
