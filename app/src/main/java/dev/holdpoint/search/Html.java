package dev.holdpoint.search;

import dev.holdpoint.api.Text;
import dev.holdpoint.config.TextFiles;
import java.nio.charset.StandardCharsets;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jsoup.Jsoup;
import org.jsoup.nodes.Element;
import org.jsoup.nodes.Node;
import org.jsoup.nodes.TextNode;
import org.jsoup.select.NodeFilter;

/** Reads a page's main content, without its navigation. */
final class Html implements NodeFilter {
    /** Marks an element as a section of its own, after which the section around it goes on. */
    static final String PART_TITLE = "data-part-title";

    private static final Pattern CHARSET =
            Pattern.compile("(?i)<(?:meta[^>]{0,200}charset|\\?xml[^>]{0,200}encoding)\\s*=\\s*[\"']?([\\w-]+)");
    /** An attribute list at the end of a heading: {@code {#id}}, {@code {: #id .class }} or {@code { key=value }}. */
    private static final Pattern ATTRIBUTES = Pattern.compile("\\s*\\{:?\\s*((?:[#.][^\\s}]|[\\w-]+=)[^{}]*)}\\s*$");

    private static final Pattern OWN_ID = Pattern.compile("(?:^|\\s)(?:#|id=[\"']?)([^\\s\"']+)");
    private static final String CHROME =
            "script, style, noscript, template, svg, button:not(:is(h1, h2, h3, h4, h5, h6, dt) > *, [aria-expanded]), select, nav, footer, body > header:not(:has(h1)),  [role=navigation], [role=search],"
                    + " .headerlink, .hash-link, .id_link, .navheader, .navfooter, div.toc,  div.index:has(> .titlepage), .toctree-wrapper, .sphinxsidebar, .linenos";
    /** The heading level for a definition term with an id, as in an API reference: below h6. */
    private static final int TERM = 7;

    private static final int HEAD = 2_048;

    private final Outline outline;
    private final StringBuilder block = new StringBuilder();
    /** The last id seen since the last text. A heading without an id uses it as its anchor. */
    private String anchor = "";

    /** The bullet or number of the list item whose text comes next. */
    private String marker = "";

    private Html(Outline outline) {
        this.outline = outline;
    }

    static org.jsoup.nodes.Document parse(byte[] bytes, Optional<String> charset, String url) {
        Optional<String> declared = CHARSET.matcher(
                        new String(bytes, 0, Math.min(bytes.length, HEAD), StandardCharsets.ISO_8859_1))
                .results()
                .map(found -> found.group(1))
                .findFirst();
        return Jsoup.parse(TextFiles.decode(bytes, charset.or(() -> declared)), url);
    }

    static Outline outline(org.jsoup.nodes.Document page) {
        var outline = new Outline();
        Element main = Stream.of("main, [role=main]", "article")
                .map(page::select)
                .filter(found -> found.size() == 1
                        && (!found.is("article")
                                || found.text().length() * 2
                                        > page.body().text().length()))
                .map(found -> found.getFirst())
                .findFirst()
                .orElse(page.body());
        main.select(CHROME).remove();
        read(main, outline);
        outline.title(page.title());
        return outline;
    }

    static void read(Element content, Outline outline) {
        var reader = new Html(outline);
        content.filter(reader);
        reader.endBlock();
    }

    @Override
    public FilterResult head(Node node, int depth) {
        if (node instanceof TextNode text && !(text.isBlank() && block.isEmpty())) {
            block.append(text.text());
            if (!text.isBlank()) anchor = "";
        }
        if (!(node instanceof Element element)) return FilterResult.CONTINUE;
        if (element.isBlock()) endBlock();
        if (element.hasAttr(PART_TITLE)) outline.enter(element.attr(PART_TITLE));
        if (!idOf(element).isEmpty() && depth > 0) anchor = idOf(element);
        switch (element.normalName()) {
            case "h1", "h2", "h3", "h4", "h5", "h6" -> {
                return heading(element, element.normalName().charAt(1) - '0');
            }
            case "dt" -> {
                if (element.hasAttr("id")) return heading(element, TERM);
            }
            case "pre" -> {
                endBlock();
                outline.code(element.wholeText());
                return FilterResult.SKIP_ENTIRELY;
            }
            case "code" -> {
                String code = element.text();
                block.append(code.contains("`") || code.isEmpty() ? code : "`" + code + "`");
                return FilterResult.SKIP_ENTIRELY;
            }
            case "table" -> {
                // A table that contains tables, code blocks or headings is for layout, so read it as ordinary content.
                if (element.select("table, pre, h1, h2, h3").size() > 1) return FilterResult.CONTINUE;
                element.select("code").forEach(code -> code.text("`" + code.text() + "`"));
                outline.table(element.select("tr").stream()
                        .map(row -> row.children().stream().map(Element::text).toList())
                        .toList());
                anchor = "";
                return FilterResult.SKIP_ENTIRELY;
            }
            case "li" -> marker = element.is("ol > li") ? (element.elementSiblingIndex() + 1) + ". " : "- ";
            case "br" -> block.append(' ');
            default -> {}
        }
        return FilterResult.CONTINUE;
    }

    @Override
    public FilterResult tail(Node node, int depth) {

        // Keep link targets in the text, because a reply may include only URLs that are in its passages.
        if (node instanceof Element link
                && link.nameIs("a")
                && link.attr("href").matches("https?://\\S{1,300}")
                && link.hasText()
                && !link.text().contains("://"))
            block.append(" (").append(link.attr("href")).append(')');
        if (node instanceof Element element && element.isBlock()) endBlock();
        if (node instanceof Element part && part.hasAttr(PART_TITLE)) outline.leave();
        return FilterResult.CONTINUE;
    }

    private FilterResult heading(Element heading, int level) {
        endBlock();
        String id = ownId(heading.text())
                .or(() -> heading.stream()
                        .map(Html::idOf)
                        .filter(found -> !found.isEmpty())
                        .findFirst())
                .orElse(anchor);
        outline.heading(level, withoutAttributes(heading.text()).replaceFirst("\\s*[¶§]$|\\s+#$", ""), id);
        anchor = "";
        return FilterResult.SKIP_ENTIRELY;
    }

    static Optional<String> ownId(String heading) {
        return ATTRIBUTES
                .matcher(heading)
                .results()
                .flatMap(list -> OWN_ID.matcher(list.group(1)).results())
                .map(id -> id.group(1))
                .findFirst();
    }

    static String withoutAttributes(String heading) {
        return ATTRIBUTES.matcher(heading).replaceFirst("");
    }

    /** Ignores the ids of DocBook's index terms, which are generated and change with each build. */
    private static String idOf(Element element) {
        String id = element.nameIs("a") && element.id().isEmpty() ? element.attr("name") : element.id();
        return element.hasClass("indexterm") ? "" : id;
    }

    private void endBlock() {
        String text = Text.trim(block.toString().replaceAll(" {2,}", " "));
        if (!text.isEmpty()) {
            outline.paragraph(marker + text);
            marker = "";
        }
        block.setLength(0);
    }
}
