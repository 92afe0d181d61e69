package dev.holdpoint.search;

import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.commonmark.Extension;
import org.commonmark.ext.gfm.tables.TablesExtension;
import org.commonmark.ext.heading.anchor.HeadingAnchorExtension;
import org.commonmark.node.Heading;
import org.commonmark.node.HtmlInline;
import org.commonmark.node.Node;
import org.commonmark.parser.Parser;
import org.commonmark.renderer.NodeRenderer;
import org.commonmark.renderer.html.HtmlNodeRendererContext;
import org.commonmark.renderer.html.HtmlRenderer;
import org.jsoup.Jsoup;
import org.jsoup.nodes.Element;

/** Reads Markdown by way of HTML. Headings get the anchors that GitHub gives them, or those of an MkDocs project. */
final class Markdown {
    private static final List<Extension> EXTENSIONS =
            List.of(TablesExtension.create(), HeadingAnchorExtension.create());
    private static final Parser PARSER = Parser.builder().extensions(EXTENSIONS).build();
    /** Tells Markdown's headings from those written in HTML, which keep their own ids. */
    private static final String HEADING_MARK = "data-heading";

    private static final HtmlRenderer MARKING_RENDERER = renderer()
            .attributeProviderFactory(_ -> (node, _, attributes) -> {
                if (node instanceof Heading) attributes.put(HEADING_MARK, "");
            })
            .build();
    private static final HtmlRenderer RENDERER = renderer().build();
    private static final Pattern FORMATTING = Pattern.compile(
            "(?is)<!--.*|</?(a|b|i|u|br|em|strong|code|kbd|su[bp]|img|span|small|mark|abbr)(\\s.*|/?>)");
    /** Matches YAML or TOML front matter, but not a horizontal rule followed by prose. */
    private static final Pattern FRONT_MATTER = Pattern.compile(
            "\\s*+(?:---|\\+\\+\\+)[ \\t]*+\\R((?:(?:[\\w\"'.-]++[ \\t]*+[:=].*+|[ \\t#\\[\\]].*+|- .*+|)\\R)*+)(?:---|\\+\\+\\+|\\.\\.\\.)[ \\t]*+(?:\\R|$)");

    private static final Pattern TITLE =
            Pattern.compile("(?im)^title[ \\t]*[:=][ \\t]*([\"']?)(?![>|])(.+?)\\1[ \\t]*$");

    private Markdown() {}

    private static HtmlRenderer.Builder renderer() {
        return HtmlRenderer.builder().extensions(EXTENSIONS).nodeRendererFactory(Markdown::tagsInProse);
    }

    static Outline outline(String text, boolean isMdx, Optional<MkDocs> project) {
        var outline = new Outline();
        Matcher front = FRONT_MATTER.matcher(text);
        boolean hasFront = front.lookingAt();
        if (hasFront) TITLE.matcher(front.group(1)).results().forEach(title -> outline.title(title.group(2)));
        String markdown = (hasFront ? text.substring(front.end()) : text).replace("\r\n", "\n");
        if (isMdx || Mdx.hasComponents(markdown)) markdown = Mdx.asMarkdown(markdown);
        Element body = Jsoup.parseBodyFragment(
                        MARKING_RENDERER.render(PARSER.parse(Admonitions.unwrapped(markdown, project.isPresent()))))
                .body();
        project.ifPresent(site -> site.anchor(body.select("[" + HEADING_MARK + "]")));
        Html.read(body, outline);
        return outline;
    }

    /** In prose, {@code <token>} is a placeholder, and {@code <script>} must not swallow the rest of the page. */
    private static NodeRenderer tagsInProse(HtmlNodeRendererContext context) {
        return new NodeRenderer() {
            @Override
            public Set<Class<? extends Node>> getNodeTypes() {
                return Set.of(HtmlInline.class);
            }

            @Override
            public void render(Node node) {
                String tag = ((HtmlInline) node).getLiteral();
                if (FORMATTING.matcher(tag).matches()) context.getWriter().raw(tag);
                else context.getWriter().text(tag);
            }
        };
    }

    static String html(String text) {
        return RENDERER.render(PARSER.parse(text));
    }
}
