package dev.holdpoint.search;

import java.util.ArrayDeque;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Unwraps MkDocs's {@code !!! note}, {@code ??? note} and {@code === "Tab"} blocks, whose indented content is not code, and the {@code :::tip} blocks of Docusaurus and VitePress. */
final class Admonitions {
    private static final int INDENT = 4;
    private static final Pattern MARKER = Pattern.compile(
            "(?:!!!|\\?\\?\\?\\+?|===[+!]{0,2}(?= +\")) *(?=[\\w\"])([\\w-]*+)[\\w -]*+(?:\"(.*)\"|.*)");
    private static final Pattern COLONS = Pattern.compile(
            ":{3,}+ *+(?:(note|tip|info|important|caution|warning|danger|details)(?:\\[(.*)]| +(.*))?)?");
    private static final Pattern TIGHT_HEADING = Pattern.compile("^#{1,6}+(?=[^#\\s])");
    private static final Pattern FENCE = Pattern.compile("(`{3,}+(?!.*`)|~{3,}+).*");

    private Admonitions() {}

    /** {@code isMkDocs} also makes {@code ##Title} a heading, as it is there and not in CommonMark. */
    static String unwrapped(String text, boolean isMkDocs) {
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
            Matcher colons = COLONS.matcher(words);
            if (fence.isEmpty() && colons.matches()) {
                String title = colons.group(1) == null
                        ? ""
                        : title(
                                colons.group(1),
                                Objects.toString(colons.group(2), Objects.toString(colons.group(3), "")));
                markdown.append('\n').append(margin).append(title).append("\n\n");
                continue;
            }
            if (isMkDocs && fence.isEmpty()) line = TIGHT_HEADING.matcher(line).replaceFirst("$0 ");
            markdown.append(open.isEmpty() ? line : margin + line.stripLeading())
                    .append('\n');
            Matcher opening = FENCE.matcher(words);
            if (fence.isEmpty() && opening.matches()) fence = opening.group(1);
            else if (!fence.isEmpty() && words.startsWith(fence) && words.matches("[`~]+")) fence = "";
        }
        return markdown.toString();
    }

    private static String title(Matcher marker) {
        String title = marker.group(2) != null
                ? marker.group(2)
                : marker.group().substring(marker.end(1)).replaceFirst("^ *(inline( end)?)?", "");
        return title(marker.group(1), title);
    }

    private static String title(String kind, String title) {
        return kind.isEmpty()
                ? title
                : (Character.toUpperCase(kind.charAt(0)) + kind.substring(1) + ": " + title).strip();
    }
}
