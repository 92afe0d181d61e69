package dev.holdpoint.search;

import java.text.Normalizer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads reStructuredText's sections, directives and literal blocks. Sections get the anchors that Sphinx gives them. */
final class ReStructuredText {
    private static final Pattern RULE = Pattern.compile("(\\p{Punct})\\1++");
    private static final Pattern LABEL = Pattern.compile("\\.\\. _`?([^:`]+)`?:");
    private static final Pattern DIRECTIVE = Pattern.compile("\\.\\. +([\\w:.+-]+?) ?::(?: +(.*))?");
    private static final Pattern OPTION = Pattern.compile(":([\\w-]+):(?: +(.*))?");
    private static final Pattern TABLE_BORDER = Pattern.compile("=++(?: ++=++)++|\\+[-=+]{3,}+");
    private static final Set<String> CODE =
            Set.of("code", "code-block", "sourcecode", "parsed-literal", "doctest", "math");
    private static final Set<String> UNSEEN =
            Set.of("toctree", "index", "meta", "contents", "highlight", "currentmodule", "sectionauthor");

    private final Outline outline = new Outline();
    /** The ways of underlining a title, in the order of their first use, which gives each its level. */
    private final List<String> levels = new ArrayList<>();

    private final Set<String> ids = new HashSet<>();
    private String label = "";
    private int numberedIds;

    private ReStructuredText() {}

    static Outline outline(String text) {
        var reader = new ReStructuredText();
        reader.blocks(text.replace("\t", " ".repeat(8))
                .lines()
                .map(String::stripTrailing)
                .toList());
        return reader.outline;
    }

    private void blocks(List<String> lines) {
        int at = 0;
        while (at < lines.size()) at += block(lines.subList(at, lines.size()));
    }

    /** Reads the block that starts at the first line. Returns how many lines it has. */
    private int block(List<String> lines) {
        String first = lines.getFirst();
        if (first.isEmpty()) return 1;
        if (first.startsWith(" ")) {
            List<String> quoted = indented(lines, 0, 0);
            blocks(dedented(quoted));
            return quoted.size();
        }
        if (first.equals("..") || first.startsWith(".. ")) {
            List<String> body = indented(lines, 1, 0);
            explicit(first, dedented(body));
            return 1 + body.size();
        }
        if (lines.size() > 2
                && isRule(first)
                && !lines.get(1).isEmpty()
                && lines.get(2).equals(first)) {
            heading("over" + first.charAt(0), lines.get(1));
            return 3;
        }
        if (lines.size() > 1 && isRule(lines.get(1)) && lines.get(1).length() >= Math.min(4, first.length())) {
            heading("under" + lines.get(1).charAt(0), first);
            return 2;
        }
        label = "";
        return paragraph(lines);
    }

    private static boolean isRule(String line) {
        return RULE.matcher(line).matches();
    }

    private int paragraph(List<String> lines) {
        List<String> own = lines.stream().takeWhile(line -> !line.isEmpty()).toList();
        String text = String.join("\n", own);
        if (TABLE_BORDER.matcher(own.getFirst()).matches() || text.startsWith(">>> ")) {
            // A table is drawn with spaces, which only a code block keeps.
            outline.code(text);
        } else if (text.endsWith("::")) {
            outline.paragraph(inline(text.replaceFirst("(^|\\s)::$", "").replaceFirst("::$", ":")));
            int margin = own.getLast()
                    .replaceFirst("^( *(?:[-*+]|[\\d#]+[.)]) +| *).*", "$1")
                    .length();
            List<String> literal = indented(lines, own.size(), margin);
            outline.code(String.join("\n", dedented(literal)));
            return own.size() + literal.size();
        } else if (!isRule(text)) {
            outline.paragraph(inline(text));
        }
        return own.size();
    }

    /** Reads a label, a directive, a footnote or a link's target. Anything else that starts with two dots is a comment. */
    private void explicit(String first, List<String> body) {
        Matcher named = LABEL.matcher(first);
        Matcher directive = DIRECTIVE.matcher(first);
        if (named.matches() && String.join("", body).isBlank()) label = named.group(1);
        else if (directive.matches())
            directive(directive.group(1), directive.group(2) == null ? "" : directive.group(2), body);
        else if (first.matches("\\.\\. [\\[_|].*"))
            outline.paragraph(inline(first.replaceFirst("^\\.\\. _?", "") + " " + String.join("\n", body)));
    }

    private void directive(String name, String argument, List<String> body) {
        if (UNSEEN.contains(name)) return;
        if (name.matches("(literal)?include|auto(module|class|function|method|summary)"))
            outline.omit(name + ":: " + argument);
        List<String> options =
                body.stream().takeWhile(OPTION.asMatchPredicate()).toList();
        List<String> content = body.subList(options.size(), body.size());
        if (!CODE.contains(name)) outline.paragraph(inline(name + ": " + argument));
        options.stream()
                .filter(option -> option.matches(":(caption|header|alt|synopsis):.*"))
                .forEach(option -> outline.paragraph(inline(option.replaceFirst("^:\\w+:", ""))));
        if (CODE.contains(name)) outline.code(String.join("\n", content));
        else if (name.equals("list-table")) listTable(content);
        else blocks(content);
    }

    private void listTable(List<String> lines) {
        outline.table(Arrays.stream(String.join("\n", lines).split("(?m)^[*-](?=\\s)", -1))
                .filter(row -> !row.isBlank())
                .map(row -> Arrays.stream(row.strip().replaceFirst("^[*-]", "").split("\\n {2,3}[*-](?=\\s|$)", -1))
                        .map(cell -> inline(cell).replaceAll("\\s+", " ").strip())
                        .toList())
                .toList());
    }

    private void heading(String adornment, String text) {
        if (!levels.contains(adornment)) levels.add(adornment);
        String title = inline(text.strip());
        String id = idOf(title);
        if (id.isEmpty() || ids.contains(id)) {
            String numbered = "id" + ++numberedIds;
            id = idOf(label).isEmpty() ? numbered : idOf(label);
        }
        ids.add(id);
        label = "";
        outline.heading(levels.indexOf(adornment) + 1, title.replace("`", ""), id);
    }

    private static String idOf(String title) {
        String spelled = title.toLowerCase(Locale.ROOT)
                .replace("ß", "sz")
                .replace("æ", "ae")
                .replace("œ", "oe")
                .replace('ø', 'o')
                .replace('đ', 'd')
                .replace('ł', 'l')
                .replace('ı', 'i');
        return Normalizer.normalize(spelled, Normalizer.Form.NFKD)
                .replaceAll("\\P{ASCII}", "")
                .replaceAll("[^a-z0-9]+", "-")
                .replaceAll("^[-0-9]+|-$", "");
    }

    /** The lines from {@code from} on that are blank or indented past the margin. */
    private static List<String> indented(List<String> lines, int from, int margin) {
        String indent = " ".repeat(margin + 1);
        return lines.subList(from, lines.size()).stream()
                .takeWhile(line -> line.isEmpty() || line.startsWith(indent))
                .toList();
    }

    private static List<String> dedented(List<String> lines) {
        return String.join("\n", lines).stripTrailing().stripIndent().lines().toList();
    }

    private static String inline(String text) {
        return text.replaceAll("`([^`<]*+)<(https?://[^>\\s]++)>`__?", "$1($2)")
                .replaceAll(":[\\w:+-]{1,40}:`([^`<]+?)\\s*<[^`>]++>`", "$1")
                .replaceAll(":[\\w:+-]{1,40}:`[~!]?([^`]++)`", "`$1`")
                .replaceAll("(?<!`)`([^`]++)`__?(?!\\w)", "$1")
                .replace("``", "`");
    }
}
