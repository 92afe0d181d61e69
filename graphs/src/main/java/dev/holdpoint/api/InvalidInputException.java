package dev.holdpoint.api;

/** Rejects a request because the named input is invalid. */
public final class InvalidInputException extends RuntimeException {
    private final String input;

    /** {@code problem} completes a sentence that starts with the input's name, such as "must be text". */
    public InvalidInputException(String input, String problem) {
        super(input + " " + problem);
        this.input = input;
    }

    public String input() {
        return input;
    }
}
