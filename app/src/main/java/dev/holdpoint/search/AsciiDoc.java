package dev.holdpoint.search;

import static java.util.Objects.requireNonNullElse;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Gatherers;

/** Reads AsciiDoc's sections, listings and tables. Sections get the anchors that Asciidoctor gives them. */
final class AsciiDoc {
    private static final Pattern HEADING =
            Pattern.compile("(={1,6}|#{1,6}) +(\\S.*?)(?: +=+)?(?: *\\[\\[([^\\],]+)[^\\]]*]])?");
    private static final Pattern ATTRIBUTE = Pattern.compile(":(!?[\\w-]+!?):(?: +(.*))?");
    private static final Pattern REFERENCE = Pattern.compile("(?<!\\\\)\\{([\\w-]+)}");
    private static final Pattern BLOCK_ATTRIBUTES = Pattern.compile("\\[(?:\\[[^\\]]*]|[^\\[\\]]*)]");
    private static final Pattern ID = Pattern.compile("(?:^\\[\\[|^\\[\\w*#|\\bid=[\"']?)([^\\],.%\"']+)");
    private static final Pattern VERBATIM = Pattern.compile("-{4,}|\\.{4,}|\\+{4,}|/{4,}|```.*");
    private static final Pattern CONTAINER = Pattern.compile("={4,}|\\*{4,}|_{4,}|--|\\+|'{3}|<<<");
    private static final Pattern CELL = Pattern.compile("(?:(?<=^|\\s)[\\d.+*<>^]{0,8}[adehlmsv]?)?(?<!\\\\)\\|");
    private static final Pattern COLUMNS = Pattern.compile("cols=(?:\"([^\"]*)\"|(\\d+\\*?))");
    private static final String UNDERLINES = "=-~^+";
    private static final int MAX_ATTRIBUTE_LENGTH = 500;

    private final Outline outline = new Outline();
    private final Map<String, String> attributes =
            new HashMap<>(Map.of("idprefix", "_", "idseparator", "_", "nbsp", " "));
    private final Set<String> ids = new HashSet<>();
    private final List<String> paragraph = new ArrayList<>();
    /** The id and the attribute list that were given for the next block. */
    private String id = "";

    private String style = "";

    private AsciiDoc() {}

    static Outline outline(String text) {
        var reader = new AsciiDoc();
        List<String> lines = text.lines().map(String::stripTrailing).toList();
        int at = 0;
        while (at < lines.size()) at += reader.read(lines.subList(at, lines.size()));
        reader.endParagraph();
        return reader.outline;
    }

    /** Reads the first line, or the delimited block that it opens. Returns how many lines that took. */
    private int read(List<String> lines) {
        String line = lines.getFirst();
        if (VERBATIM.matcher(line).matches() || line.matches("[|,:]={3,}")) return delimited(lines);
        if (paragraph.isEmpty() && lines.size() > 1 && isUnderlined(line, lines.get(1))) {
            heading(UNDERLINES.indexOf(lines.get(1).charAt(0)) + 1, line, "");
            return 2;
        }
        Matcher heading = HEADING.matcher(line);
        Matcher attribute = ATTRIBUTE.matcher(line);
        if (line.isEmpty() || CONTAINER.matcher(line).matches()) {
            endParagraph();
        } else if (paragraph.isEmpty() && heading.matches()) {
            heading(heading.group(1).length(), heading.group(2), requireNonNullElse(heading.group(3), ""));
        } else if (attribute.matches()) {
            String value = attribute.group(2) == null ? "" : expanded(attribute.group(2));
            if (value.length() <= MAX_ATTRIBUTE_LENGTH) attributes.put(attribute.group(1), value);
        } else if (BLOCK_ATTRIBUTES.matcher(line).matches()) {
            endParagraph();
            style = line;
            ID.matcher(line).results().findFirst().ifPresent(found -> id = found.group(1));
            if (line.matches("\\[(NOTE|TIP|IMPORTANT|WARNING|CAUTION)]"))
                outline.paragraph(line.substring(1, line.length() - 1) + ":");
        } else if (line.startsWith("include::")) {
            outline.omit(line);
        } else if (!line.matches("//.*|(ifn?def|ifeval|endif)::.*\\[]|ifeval::.*|toc::\\[.*")) {
            paragraph.add(line.replaceFirst("^\\.(?=[^.\\s])", "").replaceFirst("^(\\*+|\\.+) +", "- "));
        }
        return 1;
    }

    private int delimited(List<String> lines) {
        endParagraph();
        String fence = lines.getFirst().startsWith("```") ? "```" : lines.getFirst();
        int length = lines.subList(1, lines.size()).indexOf(fence);
        List<String> body = lines.subList(1, length < 0 ? lines.size() : length + 1);
        body.stream().filter(line -> line.startsWith("include::")).forEach(outline::omit);
        if (fence.startsWith("|")) table(body);
        else if (!fence.startsWith("/")) outline.code(String.join("\n", body));
        id = "";
        style = "";
        return body.size() + 2;
    }

    private void table(List<String> body) {
        String text = String.join("\n", body).strip();
        List<String> cells = cells(text);
        int columns = COLUMNS.matcher(style)
                .results()
                .findFirst()
                .map(found -> columns(found.group(1) == null ? found.group(2) : found.group(1)))
                .orElseGet(() -> cells(text.lines().findFirst().orElse("")).size());
        if (cells.isEmpty() || !CELL.matcher(text).lookingAt()) outline.paragraph(text);
        else
            outline.table(cells.stream()
                    .gather(Gatherers.windowFixed(Math.clamp(columns, 1, cells.size())))
                    .toList());
    }

    private static int columns(String list) {
        if (list.matches("\\d{1,3}")) return Integer.parseInt(list);
        return Arrays.stream(list.split("[,;]", -1))
                .map(String::strip)
                .mapToInt(column ->
                        column.matches("\\d{1,3}\\*.*") ? Integer.parseInt(column.replaceFirst("\\*.*", "")) : 1)
                .sum();
    }

    private List<String> cells(String text) {
        return Arrays.stream(CELL.split(text, -1))
                .skip(1)
                .map(cell ->
                        inline(cell).replace("\\|", "|").replaceAll("\\s+", " ").strip())
                .toList();
    }

    /** The older form of a heading. Only its length tells the underline from the start of a listing. */
    private static boolean isUnderlined(String line, String next) {
        return line.matches("[\\p{L}\\p{N}].*")
                && next.matches("([-=~^+])\\1++")
                && Math.abs(line.length() - next.length()) <= 1;
    }

    private void heading(int level, String text, String ownId) {
        String title = inline(text);
        String anchor = !ownId.isEmpty() ? ownId : !id.isEmpty() || level == 1 ? id : idOf(title);
        ids.add(anchor);
        outline.heading(level, title, anchor);
        id = "";
        style = "";
    }

    private String idOf(String title) {
        String prefix = attributes.getOrDefault("idprefix", "");
        String separator = attributes.getOrDefault("idseparator", "");
        String words = prefix + title.toLowerCase(Locale.ROOT).replaceAll("(?U)[^ \\w.-]", "");
        String slug = separator.isEmpty()
                ? words.replace(" ", "")
                : words.replaceAll("(?:[ .-]|" + Pattern.quote(separator) + ")++", Matcher.quoteReplacement(separator));
        if (slug.endsWith(separator)) slug = slug.substring(0, slug.length() - separator.length());
        if (prefix.isEmpty() && slug.startsWith(separator)) slug = slug.substring(separator.length());
        String unique = slug;
        for (int count = 2; ids.contains(unique); count++) unique = slug + separator + count;
        return unique;
    }

    private void endParagraph() {
        if (paragraph.isEmpty()) return;
        String text = String.join("\n", paragraph);
        if (style.matches("\\[(source|listing|literal|,).*")) outline.code(text);
        else outline.paragraph(inline(text));
        paragraph.clear();
        id = "";
        style = "";
    }

    private String inline(String text) {
        return expanded(text)
                .replaceAll("(?:link:)?(https?://[^\\s\\[]++)\\[([^\\]]*?)\\^?]", "$2 ($1)")
                .replaceAll("\\b(?:xref|link|image|kbd|btn)::?[^\\s\\[]*+\\[([^\\]]++)]", "$1")
                .replaceAll("<<[^,<>]++, *([^<>]++)>>", "$1");
    }

    private String expanded(String text) {
        return REFERENCE
                .matcher(text)
                .replaceAll(found -> Matcher.quoteReplacement(attributes.getOrDefault(found.group(1), found.group())));
    }
}
