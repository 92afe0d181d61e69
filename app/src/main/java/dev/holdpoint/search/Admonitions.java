package dev.holdpoint.search;

import java.util.ArrayDeque;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Unwraps MkDocs's {@code !!! note}, {@code ??? note} and {@code === "Tab"} blocks, whose indented content is not code. */
final class Admonitions {
    private static final int INDENT = 4;
    private static final Pattern MARKER = Pattern.compile(
            "(?:!!!|\\?\\?\\?\\+?|===[+!]{0,2}(?= +\")) *(?=[\\w\"])([\\w-]*+)[\\w -]*+(?:\"(.*)\"|.*)");
    private static final Pattern FENCE = Pattern.compile("(`{3,}+(?!.*`)|~{3,}+).*");

    private Admonitions() {}

    static String unwrapped(String text) {
        var markdown = new StringBuilder();
        var open = new ArrayDeque<Integer>();
        String fence = "";
        for (String line : text.lines().toList()) {
            String words = line.strip();
            int indent = line.substring(0, line.length() - line.stripLeading().length())
                    .replace("\t", " ".repeat(INDENT))
                    .length();
            while (fence.isEmpty() && !words.isEmpty() && !open.isEmpty() && indent < open.getFirst() + INDENT) {
                open.pop();
                markdown.append('\n');
            }
            String margin = " ".repeat(Math.max(0, indent - INDENT * open.size()));
            Matcher marker = MARKER.matcher(words);
            if (fence.isEmpty() && marker.matches()) {
                markdown.append('\n').append(margin).append(title(marker)).append("\n\n");
                open.push(indent);
                continue;
            }
            markdown.append(open.isEmpty() ? line : margin + line.stripLeading())
                    .append('\n');
            Matcher opening = FENCE.matcher(words);
            if (fence.isEmpty() && opening.matches()) fence = opening.group(1);
            else if (!fence.isEmpty() && words.startsWith(fence) && words.matches("[`~]+")) fence = "";
        }
        return markdown.toString();
    }

    private static String title(Matcher marker) {
        String kind = marker.group(1);
        String title = marker.group(2) != null
                ? marker.group(2)
                : marker.group().substring(marker.end(1)).replaceFirst("^ *(inline( end)?)?", "");
        return kind.isEmpty()
                ? title
                : (Character.toUpperCase(kind.charAt(0)) + kind.substring(1) + ": " + title).strip();
    }
}
