package dev.holdpoint.search;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads paragraphs, and the headings that are underlined. */
final class PlainText {
    private static final Pattern PARAGRAPHS = Pattern.compile("\\n\\s*\\n");
    private static final Pattern HEADING =
            Pattern.compile("(?:[=~-]{3,}+\\n)?([^\\n]{1,100})\\n([=~^-])\\2{2,200}+[ \\t]*+(?:\\n|$)");

    private PlainText() {}

    static Outline outline(String text) {
        var outline = new Outline();
        PARAGRAPHS.splitAsStream(text.replaceAll("\\R", "\n").strip()).forEach(paragraph -> {
            Matcher heading = HEADING.matcher(paragraph);
            boolean opens = heading.lookingAt();
            if (opens) outline.heading(heading.group(2).equals("=") ? 1 : 2, heading.group(1), "");
            outline.paragraph(opens ? paragraph.substring(heading.end()) : paragraph);
        });
        return outline;
    }
}
