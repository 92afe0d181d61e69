package dev.holdpoint.api;

/** Helpers for text that people type or paste. */
public final class Text {
    private Text() {}

    /** Drops white space from both ends, including no-break and zero-width spaces and byte-order marks. */
    public static String trim(String text) {
        int start = 0;
        int end = text.length();
        while (start < end && isInvisible(text.charAt(start))) start++;
        while (end > start && isInvisible(text.charAt(end - 1))) end--;
        return text.substring(start, end);
    }

    public static boolean isBlank(String text) {
        return text.chars().allMatch(Text::isInvisible);
    }

    /** Truncates to {@code limit} code points, and adds an ellipsis if anything was cut. */
    public static String shorten(String text, int limit) {
        if (text.codePointCount(0, text.length()) <= limit) return text;
        return text.substring(0, text.offsetByCodePoints(0, limit)) + "…";
    }

    private static boolean isInvisible(int c) {
        return Character.isWhitespace(c) || Character.isSpaceChar(c) || c == 0xFEFF || c == 0x200B;
    }
}
