package dev.holdpoint.search;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.holdpoint.api.Passage;
import dev.holdpoint.api.Text;
import java.net.URLEncoder;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A document's text grouped by heading. Each format's reader builds one, and it is then split into passages. */
final class Outline {
    static final int MAX_PASSAGE_LENGTH = 1_500;

    private static final int MAX_HEADING_LENGTH = 150;
    private static final String FENCE = "```";

    private final List<Section> sections = new ArrayList<>(List.of(new Section(List.of(), "", new ArrayList<>())));
    private final NavigableMap<Integer, String> headings = new TreeMap<>();
    private final Deque<Around> around = new ArrayDeque<>();
    private final List<String> omitted = new ArrayList<>();
    private String title = "";

    /** The section that a part interrupted. */
    private record Around(Map<Integer, String> headings, String anchor) {}

    private record Section(List<String> path, String anchor, List<String> blocks) {}

    /** Sets the title. The first non-blank title wins. */
    void title(String text) {
        if (title.isEmpty()) title = heading(text);
    }

    /** Starts a section. Without an anchor, it inherits the previous section's anchor. */
    void heading(int level, String text, String anchor) {
        if (level == 1) title(text);
        headings.tailMap(level, true).clear();
        headings.put(level, heading(text));
        sections.add(new Section(
                List.copyOf(headings.values()),
                anchor.isEmpty() ? sections.getLast().anchor() : anchor,
                new ArrayList<>()));
    }

    /** Starts a part of the current section, which lasts until {@link #leave}. */
    void enter(String text) {
        around.push(new Around(Map.copyOf(headings), sections.getLast().anchor()));
        heading(Math.max(2, headings.isEmpty() ? 0 : headings.lastKey() + 1), text, "");
    }

    void leave() {
        Around outer = around.pop();
        headings.clear();
        headings.putAll(outer.headings());
        // The empty block keeps the heading from being indexed again as an empty section's content.
        sections.add(new Section(List.copyOf(headings.values()), outer.anchor(), new ArrayList<>(List.of(""))));
    }

    /** Notes a directive whose content is elsewhere, and so is missing from this document. */
    void omit(String directive) {
        omitted.add(directive);
    }

    List<String> omitted() {
        return List.copyOf(omitted);
    }

    private static String heading(String text) {
        return Text.shorten(Text.trim(text.replaceAll("[\\s\\u00A0]+", " ")), MAX_HEADING_LENGTH);
    }

    void paragraph(String text) {
        if (!Text.isBlank(text)) sections.getLast().blocks().addAll(pieces(Text.trim(text)));
    }

    void code(String text) {
        String fence = text.contains(FENCE) ? "~~~~" : FENCE;
        if (!Text.isBlank(text))
            pieces(text.stripTrailing().replaceFirst("^\\R+", ""))
                    .forEach(piece -> sections.getLast().blocks().add(fence + "\n" + piece + "\n" + fence));
    }

    /** Adds a Markdown table. If the table is split, each piece repeats the header row. */
    void table(List<List<String>> rows) {
        if (rows.isEmpty()) return;
        String head =
                row(rows.getFirst()) + "\n" + "|---".repeat(rows.getFirst().size()) + "|";
        String body = rows.stream().skip(1).map(Outline::row).collect(Collectors.joining("\n"));
        if (head.length() > MAX_PASSAGE_LENGTH / 3) paragraph(head + "\n" + body);
        else pieces(body).forEach(piece -> sections.getLast().blocks().add(head + "\n" + piece));
    }

    private static String row(List<String> cells) {
        return cells.stream().map(cell -> cell.replace("|", "\\|")).collect(Collectors.joining(" | ", "| ", " |"));
    }

    /** Splits long text at a line break if possible, or else at a sentence's end or a space. */
    private static List<String> pieces(String text) {
        var pieces = new ArrayList<String>();
        int from = 0;
        while (text.length() - from > MAX_PASSAGE_LENGTH) {
            String window = text.substring(from, from + MAX_PASSAGE_LENGTH);
            int cut = IntStream.of(
                            window.lastIndexOf('\n'),
                            window.lastIndexOf(". "),
                            window.lastIndexOf('。'),
                            window.lastIndexOf(' '))
                    .filter(at -> at > MAX_PASSAGE_LENGTH / 2)
                    .map(at -> at + 1)
                    .findFirst()
                    .orElse(MAX_PASSAGE_LENGTH
                            - (Character.isHighSurrogate(window.charAt(MAX_PASSAGE_LENGTH - 1)) ? 1 : 0));
            pieces.add(window.substring(0, cut).stripTrailing());
            from += cut;
        }
        pieces.add(text.substring(from));
        return pieces;
    }

    List<Passage> passages(String fallbackTitle, String url) {
        var passages = new ArrayList<Passage>();
        for (int i = 0; i < sections.size(); i++) {
            Section section = sections.get(i);
            boolean hasParts = i + 1 < sections.size()
                    && sections.get(i + 1).path().size() > section.path().size();
            // Index an empty section by its heading, which may be its only content.
            if (section.blocks().isEmpty() && !section.path().isEmpty() && !hasParts)
                section.blocks().add(section.path().getLast());
            String path = Stream.concat(Stream.of(title.isEmpty() ? fallbackTitle : title), section.path().stream())
                    .filter(part -> !part.isEmpty())
                    .distinct()
                    .collect(Collectors.joining(" › "));
            String address = section.anchor().isEmpty() ? url : url + "#" + escaped(section.anchor());
            var text = new StringBuilder();
            for (String block : section.blocks()) {
                if (!text.isEmpty() && text.length() + block.length() > MAX_PASSAGE_LENGTH) {
                    passages.add(new Passage(path, address, text.toString()));
                    text.setLength(0);
                }
                text.append(text.isEmpty() ? "" : "\n\n").append(block);
            }
            if (!text.isEmpty()) passages.add(new Passage(path, address, text.toString()));
        }
        return passages;
    }

    /** Percent-encodes a path or an anchor. */
    static String escaped(String text) {
        return URLEncoder.encode(text, UTF_8)
                .replace("+", "%20")
                .replace("%2F", "/")
                .replace("%3D", "=");
    }
}
