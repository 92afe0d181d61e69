package dev.holdpoint.search;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads paragraphs, and the headings that are underlined or in AsciiDoc's form. */
final class PlainText {
    private static final Pattern PARAGRAPHS = Pattern.compile("\\n\\s*\\n");
    private static final Pattern HEADING =
            Pattern.compile("(?:[=~-]{3,}+\\n)?([^\\n]{1,100})\\n([=~^-])\\2{2,200}+[ \\t]*+(?:\\n|$)");

    private static final Pattern ASCIIDOC = Pattern.compile("(?m)^(={1,6}) ([^\\n]{1,100})$");

    private PlainText() {}

    static Outline outline(String text) {
        var outline = new Outline();
        PARAGRAPHS.splitAsStream(text.replaceAll("\\R", "\n").strip()).forEach(paragraph -> {
            Matcher underlined = HEADING.matcher(paragraph);
            Matcher marked = ASCIIDOC.matcher(paragraph);
            int body = 0;
            if (underlined.lookingAt()) {
                outline.heading(underlined.group(2).equals("=") ? 1 : 2, underlined.group(1), "");
                body = underlined.end();
            } else if (marked.lookingAt()) {
                outline.heading(marked.group(1).length(), marked.group(2), "");
                body = marked.end();
            }
            outline.paragraph(paragraph.substring(body));
        });
        return outline;
    }
}
