package dev.holdpoint.config;

import dev.holdpoint.api.Text;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Reads a {@code .env} file as editors and shells on any system write it. Values are taken literally. */
final class DotEnv {
    private static final Pattern ASSIGNMENT = Pattern.compile("(?:export\\s+)?([A-Za-z_][\\w.-]*)\\s*=(.*)");
    private static final Pattern QUOTED = Pattern.compile("(?:\"(.*?)\"|'(.*?)'|“(.*?)”|‘(.*?)’)\\s*(?:#.*)?");
    private static final Pattern COMMENT = Pattern.compile("\\s#.*");

    private DotEnv() {}

    static Map<String, String> read(Path file) {
        if (!Files.isRegularFile(file)) return Map.of();
        try {
            return parse(TextFiles.read(file), file);
        } catch (IOException e) {
            throw new SettingException("Cannot read " + file + ": " + e);
        }
    }

    private static Map<String, String> parse(String text, Path file) {
        var values = new HashMap<String, String>();
        List<String> lines = text.lines().map(Text::trim).toList();
        for (int i = 0; i < lines.size(); i++) {
            String line = lines.get(i);
            if (line.isEmpty() || line.startsWith("#")) continue;
            Matcher assignment = ASSIGNMENT.matcher(line);
            if (!assignment.matches()) {
                throw new SettingException(file + ", line " + (i + 1) + ": expected NAME=value, all on one line.");
            }
            String name = assignment.group(1).toUpperCase(Locale.ROOT);
            String where = file + ", line " + (i + 1) + ": " + name;
            values.put(name, value(assignment.group(2), where));
        }
        return values;
    }

    private static String value(String written, String where) {
        String text = Text.trim(written);
        Matcher quoted = QUOTED.matcher(text);
        if (quoted.matches()) {
            return IntStream.rangeClosed(1, quoted.groupCount())
                    .mapToObj(quoted::group)
                    .filter(Objects::nonNull)
                    .findFirst()
                    .orElseThrow();
        }
        if (text.startsWith("\"") || text.startsWith("'")) throw new SettingException(where + " has no closing quote.");
        return COMMENT.matcher(written).replaceFirst("");
    }
}
