package dev.holdpoint.conversation;

import java.util.List;
import java.util.regex.Pattern;

/** A file in a user's message. It is part of the message's text, between tags, so that every agent and model can read it. */
public record AttachedFile(String name, String text) {
    private static final String OPENING = "<attached_file name=\"";
    private static final Pattern TAG = Pattern.compile("(?i)<(?=/?attached_file)");
    private static final Pattern NOT_IN_A_NAME = Pattern.compile("[\"<>\\p{Cc}\\p{Zl}\\p{Zp}]");
    private static final Pattern BEFORE_A_FILE = Pattern.compile("\n(?=" + OPENING + ")");

    /** Neither the name nor the text can close the tags, and so pass for the user's own words. */
    public String inMessage() {
        return OPENING + NOT_IN_A_NAME.matcher(name).replaceAll("_") + "\">\n"
                + TAG.matcher(text).replaceAll("&lt;") + "\n</attached_file>";
    }

    public static boolean isIn(String message) {
        return message.contains(OPENING);
    }

    /** The user's words and each of the files. Joined by line breaks, they are the message again. */
    public static List<String> partsOf(String message) {
        return List.of(BEFORE_A_FILE.split(message, -1));
    }
}
