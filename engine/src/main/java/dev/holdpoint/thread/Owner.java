package dev.holdpoint.thread;

/**
 * Whose a thread is.
 *
 * @param principal who signed in, as {@code key:NAME}, {@code jwt:ID} or {@code foundry:ID}; or nothing
 * @param user a subdivision of that principal's space, or nothing
 */
public record Owner(String principal, String user) {
    public static final Owner ANONYMOUS = new Owner("", "");
}
