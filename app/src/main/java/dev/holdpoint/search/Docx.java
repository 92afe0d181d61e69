package dev.holdpoint.search;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.holdpoint.config.TextFiles;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipInputStream;
import org.jsoup.Jsoup;
import org.jsoup.nodes.Attribute;
import org.jsoup.nodes.Element;
import org.jsoup.parser.Parser;

/** Reads a Word file's headings, lists, tables and notes. jsoup parses its XML, because it resolves no DTD or entity. */
final class Docx {
    private static final int MAX_XML_SIZE = 20 << 20;
    /** Bounds the pictures and other parts too, because passing over a zip's entry inflates it. */
    private static final int MAX_INFLATED_SIZE = 200 << 20;

    private static final int MAX_STYLE_DEPTH = 10;
    private static final Pattern PART =
            Pattern.compile("word/(?:_rels/)?(document|styles|numbering|footnotes|endnotes)\\d*\\.xml(\\.rels)?");

    private final Outline outline = new Outline();
    private final Map<String, Element> styles;
    private final Map<String, Element> lists;
    private final Map<String, Element> listFormats;
    private final Map<String, Element> links;
    /** For each list, how many items it has had at each level. */
    private final Map<String, NavigableMap<Integer, Integer>> counts = new HashMap<>();

    private Docx(Map<String, Element> parts) {
        this.styles = byId(parts, "styles", "style", "styleId");
        this.lists = byId(parts, "numbering", "num", "numId");
        this.listFormats = byId(parts, "numbering", "abstractNum", "abstractNumId");
        this.links = byId(parts, "document.rels", "Relationship", "Id");
    }

    static Outline outline(byte[] bytes) throws IOException {
        Map<String, Element> parts = parts(bytes);
        Element body = parts.get("document");
        if (body == null) throw new IOException("it is not a .docx file, or it has a password");
        var reader = new Docx(parts);
        reader.blocks(body);
        for (String name : List.of("Footnotes", "Endnotes")) {
            Element notes = parts.get(name.toLowerCase(Locale.ROOT));
            if (notes == null || reader.text(notes).isBlank()) continue;
            reader.outline.heading(2, name, "");
            reader.blocks(notes);
        }
        return reader.outline;
    }

    private static Map<String, Element> parts(byte[] bytes) throws IOException {
        var parts = new HashMap<String, Element>();
        long inflated = 0;
        int xmlLeft = MAX_XML_SIZE;
        try (var zip = new ZipInputStream(new ByteArrayInputStream(bytes), UTF_8)) {
            for (ZipEntry entry = zip.getNextEntry(); entry != null; entry = zip.getNextEntry()) {
                var part = PART.matcher(entry.getName().replace('\\', '/'));
                if (part.matches()) {
                    byte[] xml = zip.readNBytes(xmlLeft + 1);
                    xmlLeft -= xml.length;
                    if (xmlLeft < 0) throw new IOException("its text unpacks to over " + (MAX_XML_SIZE >> 20) + " MB");
                    parts.put(
                            part.group(1) + Objects.toString(part.group(2), ""),
                            Jsoup.parse(TextFiles.decode(xml, Optional.empty()), Parser.xmlParser()));
                } else {
                    inflated += zip.skip(MAX_INFLATED_SIZE + 1L - inflated);
                    if (inflated > MAX_INFLATED_SIZE)
                        throw new IOException("it unpacks to over " + (MAX_INFLATED_SIZE >> 20) + " MB");
                }
            }
        } catch (EOFException | ZipException e) {
            throw new IOException("it is damaged, or was not copied whole", e);
        }
        return parts;
    }

    private static Map<String, Element> byId(Map<String, Element> parts, String part, String name, String id) {
        return Optional.ofNullable(parts.get(part)).stream()
                .flatMap(Element::stream)
                .filter(element -> nameOf(element).equals(name))
                .collect(Collectors.toMap(element -> attribute(element, id), element -> element, (first, _) -> first));
    }

    private void blocks(Element parent) {
        for (Element child : parent.children()) {
            switch (nameOf(child)) {
                case "p" -> paragraph(child);
                case "tbl" -> table(child);
                default -> blocks(child);
            }
        }
    }

    private void paragraph(Element paragraph) {
        String text = text(paragraph).strip();
        if (text.isEmpty()) return;
        List<Element> styled = withStyles(paragraph);
        // A style's id is in the writer's language, but a built-in style's name is always in English.
        String style = styled.stream()
                .flatMap(element -> value(element, "name").stream())
                .filter(name -> name.matches("(?i)title|(heading|toc) ?[1-9]"))
                .findFirst()
                .or(() -> value(paragraph, "pPr", "pStyle"))
                .orElse("");
        int level = style.matches("(?i)heading ?[1-9]")
                ? style.charAt(style.length() - 1) - '0'
                : digit(property(styled, "pPr", "outlineLvl"), 9) + 1;
        // Word's first level is a chapter, and so goes under the title or the file's name.
        if (style.equalsIgnoreCase("title")) outline.heading(1, text, "");
        else if (level <= 9) outline.heading(level + 1, text, "");
        else if (!style.matches("(?i)toc ?[1-9]")) outline.paragraph(marker(styled) + text);
    }

    /** The paragraph, its style, and the styles on which that is based. */
    private List<Element> withStyles(Element paragraph) {
        var chain = new ArrayList<>(List.of(paragraph));
        Optional<Element> style = value(paragraph, "pPr", "pStyle").map(styles::get);
        while (style.isPresent() && chain.size() < MAX_STYLE_DEPTH) {
            chain.add(style.get());
            style = value(style.get(), "basedOn").map(styles::get);
        }
        return chain;
    }

    private String marker(List<Element> styled) {
        String list = property(styled, "pPr", "numPr", "numId").orElse("0");
        if (list.equals("0")) return "";
        int level = digit(property(styled, "pPr", "numPr", "ilvl"), 0);
        NavigableMap<Integer, Integer> items = counts.computeIfAbsent(list, _ -> new TreeMap<>());
        items.tailMap(level, false).clear();
        int count = items.merge(level, 1, Integer::sum);
        return Optional.ofNullable(lists.get(list))
                .flatMap(found -> value(found, "abstractNumId"))
                .map(listFormats::get)
                .stream()
                .flatMap(format -> children(format, "lvl"))
                .filter(format -> attribute(format, "ilvl").equals(String.valueOf(level)))
                .filter(format -> !value(format, "numFmt").orElse("bullet").matches("bullet|none"))
                .findFirst()
                .map(format -> (digit(value(format, "start"), 1) + count - 1) + ". ")
                .orElse("- ");
    }

    private void table(Element table) {
        List<List<String>> rows = children(table, "tr")
                .map(row -> children(row, "tc")
                        .flatMap(cell -> Stream.concat(
                                Stream.of(text(cell).replaceAll("\\s+", " ").strip()),
                                // A merged cell is padded, so that the cells after it stay under their headers.
                                Stream.generate(() -> "")
                                        .limit(Math.max(0, digit(value(cell, "tcPr", "gridSpan"), 1) - 1))))
                        .toList())
                .toList();
        // A table of one column is a frame around ordinary content.
        if (rows.stream().allMatch(row -> row.size() <= 1)) blocks(table);
        else outline.table(rows);
    }

    private String text(Element element) {
        return switch (nameOf(element)) {
            case "t" -> element.wholeText();
            case "tab", "br", "cr" -> " ";
            case "noBreakHyphen" -> "-";
            // These hold formatting, text that a tracked change took out, and a second copy of a text box.
            case "pPr", "del", "moveFrom", "Fallback" -> "";
            case "p" -> " " + textWithin(element);
            case "hyperlink" ->
                textWithin(element)
                        + Optional.ofNullable(links.get(attribute(element, "id")))
                                .map(link -> link.attr("Target"))
                                .filter(target -> target.matches("https?://\\S{1,300}"))
                                .map(target -> " (" + target + ")")
                                .orElse("");
            default -> textWithin(element);
        };
    }

    private String textWithin(Element element) {
        var text = new StringBuilder();
        for (Element child : element.children()) text.append(text(child));
        return text.toString();
    }

    private static int digit(Optional<String> text, int fallback) {
        return text.filter(given -> given.matches("\\d{1,2}"))
                .map(Integer::parseInt)
                .orElse(fallback);
    }

    private static Optional<String> property(List<Element> styled, String... path) {
        return styled.stream().flatMap(element -> value(element, path).stream()).findFirst();
    }

    private static Optional<String> value(Element from, String... path) {
        Optional<Element> found = Optional.of(from);
        for (String name : path)
            found = found.flatMap(parent -> children(parent, name).findFirst());
        return found.map(element -> attribute(element, "val"));
    }

    /** Looks through content controls, which may wrap any row or cell. */
    private static Stream<Element> children(Element parent, String name) {
        return parent.children().stream().flatMap(child -> switch (nameOf(child)) {
            case "sdt", "sdtContent", "customXml" -> children(child, name);
            default -> nameOf(child).equals(name) ? Stream.of(child) : Stream.<Element>empty();
        });
    }

    private static String attribute(Element element, String name) {
        return element.attributes().asList().stream()
                .filter(attribute -> withoutPrefix(attribute.getKey()).equals(name))
                .map(Attribute::getValue)
                .findFirst()
                .orElse("");
    }

    private static String nameOf(Element element) {
        return withoutPrefix(element.tagName());
    }

    private static String withoutPrefix(String name) {
        return name.substring(name.indexOf(':') + 1);
    }
}
