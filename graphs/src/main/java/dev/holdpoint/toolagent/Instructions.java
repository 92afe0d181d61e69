package dev.holdpoint.toolagent;

import dev.holdpoint.api.Input;
import dev.holdpoint.api.Inputs;
import dev.holdpoint.api.InvalidInputException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Instructions with {@code {{placeholders}}}, each of which is an input of the agent.
 *
 * @param defaults values for the placeholders that a caller may omit
 */
public record Instructions(String template, Map<String, String> defaults) {
    private static final Pattern PLACEHOLDER = Pattern.compile("\\{\\{\\s*([A-Za-z_][\\w.-]*)\\s*}}");

    public static Instructions of(String template) {
        return new Instructions(template, Map.of());
    }

    public List<String> placeholders() {
        return PLACEHOLDER
                .matcher(template)
                .results()
                .map(found -> found.group(1))
                .distinct()
                .toList();
    }

    List<Input> inputs() {
        return placeholders().stream().map(this::input).toList();
    }

    private Input input(String name) {
        String description = "Fills {{" + name + "}} in the instructions.";
        return defaults.containsKey(name) ? Input.text(name, description) : Input.requiredText(name, description);
    }

    /** Fills all placeholders in a single pass, so that a value that looks like a placeholder is not expanded. */
    String fill(Inputs inputs) {
        return PLACEHOLDER.matcher(template).replaceAll(found -> {
            String name = found.group(1);
            return Matcher.quoteReplacement(inputs.json(input(name))
                    .map(value -> value.isValueNode() ? value.asText() : value.toString())
                    .or(() -> Optional.ofNullable(defaults.get(name)))
                    .orElseThrow(() ->
                            new InvalidInputException(name, "is required. Give it in structured_inputs or metadata")));
        });
    }
}
