package dev.holdpoint.search;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jsoup.nodes.Entities;

/** Rewrites MDX as Markdown. A component gives way to its title and its content, and scripts are left out. */
final class Mdx {
    private static final String BRACES = "\\{(?:[^{}]|\\{(?:[^{}]|\\{[^{}]*+})*+})*+}";
    private static final Pattern TOKEN = Pattern.compile(
            "(?m)(?<code>^[ \\t]*+(?<fence>`{3,}+|~{3,}+)(?s:.*?)(?:^[ \\t]*+\\k<fence>|\\z)|(?<ticks>`++).*?\\k<ticks>)"
                    + "|(?<script>^(?:import\\s[^;'\"\\n{]*+(?:\\{[^}]*+}\\s*+from\\s*+)?['\"].*+|export (?:const|default|function|let) .*+(?:\\n.++)*+)|\\{/\\*(?s:.*?)\\*/})"
                    + "|<(?<end>/)?(?<name>[A-Z][\\w.]*+)(?<attributes>(?:[^<>\"'{]|\"[^\"]*+\"|'[^']*+'|" + BRACES
                    + ")*+)>");
    private static final Pattern TITLE = Pattern.compile(
            "\\s(?:title|label|header|heading|summary|question|caption|name|path|query|body|text|tip|description)"
                    + "=\\{?\\s*+([\"'`])((?s:.*?))\\1");
    /** Components that fold one topic away, and so are sections. Others, such as steps, stay with the text around them. */
    private static final Pattern FOLDING =
            Pattern.compile("(?i)accordion(item)?|expandable|collaps[ei]\\w*|details|faq(item)?");

    private static final Pattern TITLED_COMPONENT =
            Pattern.compile("(?m)^[ \\t]*+<[A-Z][a-z]\\w*+\\s[^<>]*?\\b(title|label)=");

    private final StringBuilder markdown = new StringBuilder();
    /** The text since the last component that began or ended a block. */
    private final StringBuilder content = new StringBuilder();

    private final Deque<String> openSections = new ArrayDeque<>();

    private Mdx() {}

    /** Docusaurus reads {@code .md} files as MDX too. */
    static boolean hasComponents(String text) {
        return TOKEN.matcher(text)
                .results()
                .anyMatch(token -> token.group("name") != null
                        && TITLED_COMPONENT.matcher(token.group()).lookingAt());
    }

    static String asMarkdown(String text) {
        var rewriter = new Mdx();
        Matcher token = TOKEN.matcher(text);
        int at = 0;
        while (token.find()) {
            rewriter.content.append(text, at, token.start());
            at = token.end();
            if (token.group("code") != null) rewriter.content.append(token.group());
            else if (token.group("name") != null) rewriter.component(token);
        }
        rewriter.content.append(text, at, text.length());
        rewriter.block("");
        return rewriter.markdown.toString();
    }

    private void component(Matcher tag) {
        String name = tag.group("name");
        String title = TITLE.matcher(tag.group("attributes"))
                .results()
                .map(found -> Entities.escape(Entities.unescape(found.group(2))).replaceAll("\\s+", " "))
                .collect(Collectors.joining(": "));
        if (tag.group("end") != null && name.equals(openSections.peek())) {
            openSections.pop();
            block("</section>");
        } else if (!title.isEmpty()
                && FOLDING.matcher(name).matches()
                && !tag.group().endsWith("/>")) {
            openSections.push(name);
            block("<section " + Html.PART_TITLE + "=\"" + title.replace("\"", "&quot;") + "\">");
        } else if (content.substring(content.lastIndexOf("\n") + 1).isBlank()) {
            block(title.isEmpty() ? "" : "<p>" + title + "</p>");
        } else if (!title.isEmpty()) {
            content.append(title).append(' ');
        }
    }

    /** Takes the indentation off a component's content, which Markdown would read as code. */
    private void block(String html) {
        markdown.append(content.toString().stripTrailing().stripIndent())
                .append("\n\n")
                .append(html)
                .append("\n\n");
        content.setLength(0);
    }
}
