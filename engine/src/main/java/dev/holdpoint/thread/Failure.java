package dev.holdpoint.thread;

/**
 * Why a run failed, in words that its caller may read.
 *
 * @param cutShort the model began a reply and did not finish it
 */
public record Failure(String code, String message, boolean cutShort) {
    public Failure(String code, String message) {
        this(code, message, false);
    }
}
