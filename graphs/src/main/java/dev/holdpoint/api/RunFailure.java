package dev.holdpoint.api;

/** Ends the run with a cause that its caller may read, so the message must hold no secret. */
public class RunFailure extends RuntimeException {
    private final String code;

    public RunFailure(String code, String message) {
        super(message);
        this.code = code;
    }

    /** A short name for programs, such as {@code content_filter}. */
    public String code() {
        return code;
    }
}
