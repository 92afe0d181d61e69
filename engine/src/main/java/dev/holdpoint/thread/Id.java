package dev.holdpoint.thread;

import java.util.HexFormat;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * Identifies a turn or a question: a UUID made of its thread's key and its number there, so that no look-up is needed
 * to find it. A run has the id of its first turn.
 */
public record Id(ThreadId thread, int number) {
    private static final Pattern SHAPE = Pattern.compile("\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}");

    public static Optional<Id> parse(String uuid) {
        String text = uuid.strip();
        if (!SHAPE.matcher(text).matches()) return Optional.empty();
        return Optional.of(ofHex(text.replace("-", "").toLowerCase(Locale.ROOT)));
    }

    /** The reverse of {@link #hex}. */
    public static Id ofHex(String hex) {
        return new Id(new ThreadId(hex.substring(0, 24)), HexFormat.fromHexDigits(hex, 24, 32));
    }

    /** The URL of this question in the inbox page. */
    public String inboxLink(String server) {
        return server + "/?question=" + this;
    }

    /** 32 hex digits. */
    public String hex() {
        return thread.key() + HexFormat.of().toHexDigits(number);
    }

    @Override
    public String toString() {
        String hex = hex();
        return String.join(
                "-",
                hex.substring(0, 8),
                hex.substring(8, 12),
                hex.substring(12, 16),
                hex.substring(16, 20),
                hex.substring(20));
    }
}
