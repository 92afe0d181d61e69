package dev.holdpoint.toolagent;

import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toSet;

import dev.holdpoint.api.Tool;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;

/** Ranks tools by the words of a query. A rare word counts for more than a common one, and a name for more than a description. */
final class ToolSearch {
    static final int MAX_RESULTS = 8;
    private static final int NAME_WEIGHT = 3;

    /** A word of camelCase, snake_case or prose, a number, or one character of a script that has no spaces. */
    private static final Pattern WORD = Pattern.compile(
            "\\p{Lu}?\\p{Ll}+|\\p{Lu}+(?!\\p{Ll})|\\p{N}+|\\p{IsIdeographic}|[\\p{Lo}\\p{M}&&\\P{IsIdeographic}]+");

    private final List<Indexed> tools;
    private final Map<String, Long> toolsWithWord;

    private record Indexed(Tool tool, Set<String> nameWords, Set<String> allWords) {}

    ToolSearch(List<Tool> specs) {
        tools = specs.stream()
                .map(tool -> new Indexed(
                        tool, words(tool.name()), words(tool.name() + " " + Objects.toString(tool.description(), ""))))
                .toList();
        toolsWithWord =
                tools.stream().flatMap(tool -> tool.allWords().stream()).collect(groupingBy(word -> word, counting()));
    }

    List<Tool> find(String query) {
        Set<String> wanted = words(query);
        Comparator<Indexed> bestFirst = Comparator.<Indexed, Boolean>comparing(
                        tool -> !tool.tool().name().equalsIgnoreCase(query.strip()))
                .thenComparingDouble(tool -> -score(tool, wanted))
                .thenComparingInt(tool -> tool.nameWords().size());
        return tools.stream()
                .filter(tool -> wanted.stream().anyMatch(tool.allWords()::contains))
                .sorted(bestFirst)
                .limit(MAX_RESULTS)
                .map(Indexed::tool)
                .toList();
    }

    private double score(Indexed tool, Set<String> wanted) {
        return wanted.stream()
                .filter(tool.allWords()::contains)
                .mapToDouble(word -> (tool.nameWords().contains(word) ? NAME_WEIGHT : 1)
                        * Math.log1p((double) tools.size() / toolsWithWord.getOrDefault(word, 1L)))
                .sum();
    }

    /** English plurals are folded, since a query for "policy" should find {@code listPolicies}. */
    private static Set<String> words(String text) {
        return WORD.matcher(text)
                .results()
                .map(found -> singular(found.group().toLowerCase(Locale.ROOT)))
                .collect(toSet());
    }

    private static String singular(String word) {
        if (word.length() < 3 || !word.endsWith("s") || word.endsWith("ss")) return word;
        if (word.endsWith("ies")) return word.substring(0, word.length() - 3) + "y";
        return word.substring(0, word.length() - (word.endsWith("sses") ? 2 : 1));
    }
}
