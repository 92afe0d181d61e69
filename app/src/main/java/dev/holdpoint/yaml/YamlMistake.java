package dev.holdpoint.yaml;

import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Names the cause of a syntax error where SnakeYAML reports only its effect, often on another line. */
public final class YamlMistake {
    private static final Pattern NO_BREAK_SPACE = Pattern.compile(" *+(?:- ++)?(?:-|[\\w$.-]++:)?\\u00A0");

    private YamlMistake() {}

    /** The cause of an error at {@code line}, counted from 1, if the text was pasted from a page or a chat. */
    public static Optional<String> pasted(String text, int line) {
        List<String> lines = text.lines().limit(line).toList();
        if (!lines.isEmpty() && lines.getLast().startsWith("```"))
            return Optional.of("``` is a Markdown fence. Remove those lines.");
        return IntStream.range(Math.max(0, lines.size() - 2), lines.size())
                .filter(i -> NO_BREAK_SPACE.matcher(lines.get(i)).lookingAt())
                .mapToObj(i -> "line " + (i + 1) + " has a no-break space (U+00A0) where YAML needs a plain one.")
                .findFirst();
    }
}
