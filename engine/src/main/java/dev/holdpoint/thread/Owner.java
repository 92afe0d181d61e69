package dev.holdpoint.thread;

/**
 * The owner of a thread.
 *
 * @param principal who signed in, as {@code key:NAME}, {@code jwt:ID} or {@code foundry:ID}; empty if anonymous
 * @param user an end user within that principal, chosen by the caller; may be empty
 */
public record Owner(String principal, String user) {
    public static final Owner ANONYMOUS = new Owner("", "");

    /** The principal that all visitors share. */
    public static final String VISITOR = "visitor";

    /** The principal without its scheme. That is a key's name, and only an id for a token. */
    public String plainName() {
        return principal.substring(principal.indexOf(':') + 1);
    }

    public boolean isVisitor() {
        return principal.equals(VISITOR);
    }
}
