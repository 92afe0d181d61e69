package dev.holdpoint.api;

/** The caller's mistake, in the named input. */
public final class InvalidInputException extends RuntimeException {
    private final String input;

    /** The problem completes a sentence that starts with the input's name, such as "must be text". */
    public InvalidInputException(String input, String problem) {
        super(input + " " + problem);
        this.input = input;
    }

    public String input() {
        return input;
    }
}
