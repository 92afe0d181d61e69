package dev.holdpoint.rules;

import dev.holdpoint.api.Question;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.api.ToolRun;
import dev.holdpoint.config.SignInSettings;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.registry.Spelling;
import dev.holdpoint.toolagent.ToolAgent;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Spells the name of an agent, a type or an owner as a condition sees it, so that another spelling still matches. */
public record Names(AgentRegistry agents, SignInSettings signIn) {
    private static final String KEY = SignInSettings.Key.PRINCIPAL;
    private static final List<String> OWN_TYPES =
            List.of(ToolRun.APPROVAL, ToolRun.CONSENT, ToolRun.INPUT, RunContext.EFFECT_UNCONFIRMED);

    /** A bare name is that of a key. */
    public static String principal(String owner) {
        if (owner.isEmpty()) return owner;
        String lower = owner.toLowerCase(Locale.ROOT);
        if (lower.startsWith(KEY)) return lower;
        return owner.contains(":") ? owner : KEY + lower;
    }

    String canonical(String variable, String given) {
        return switch (variable) {
            case "agent" -> agents.canonicalName(given);
            case "type" -> Question.plainType(given);
            case "owner" -> principal(given);
            default -> given;
        };
    }

    /** Why the variable will probably never have this canonical value. */
    Optional<String> doubt(String variable, String value) {
        Optional<String> doubt = switch (variable) {
            case "agent" ->
                agents.find(value).isPresent()
                        ? Optional.empty()
                        : Optional.of(
                                "which is not an agent. The agents are: " + String.join(", ", agents.names()) + ".");
            case "type" ->
                Spelling.nearest(value, OWN_TYPES)
                        .filter(meant -> !meant.equals(value))
                        .map(meant -> "which may be a misspelling of " + meant + ".");
            case "tool" -> toolMeantBy(value).map(meant -> "which may be a misspelling of " + meant + ".");
            case "owner" ->
                value.startsWith(KEY) && !isKey(value)
                        ? Optional.of("which is no key in HOLDPOINT_API_KEYS.")
                        : Optional.empty();
            default -> Optional.empty();
        };
        return doubt.map(why -> "compares " + variable + " with \"" + value + "\", " + why);
    }

    /** A graph's or an MCP server's tools may not be known yet, so only a name that is close to a known one is in doubt. */
    private Optional<String> toolMeantBy(String given) {
        List<String> known = agents.definitions().stream()
                .flatMap(agent -> agent instanceof ToolAgent tools ? tools.knownToolNames().stream() : Stream.empty())
                .toList();
        if (given.isEmpty() || known.contains(given)) return Optional.empty();
        Map<String, String> byLetters = known.stream()
                .collect(Collectors.toMap(Names::letters, name -> name, (first, _) -> first, TreeMap::new));
        return Spelling.nearest(letters(given), byLetters.keySet()).map(byLetters::get);
    }

    private static String letters(String name) {
        return name.toLowerCase(Locale.ROOT).replaceAll("[-_. ]", "");
    }

    private boolean isKey(String principal) {
        return signIn.keys().stream().anyMatch(key -> key.principal().equals(principal));
    }
}
