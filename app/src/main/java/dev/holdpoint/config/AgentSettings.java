package dev.holdpoint.config;

import dev.holdpoint.api.Memory;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/** Settings for routing requests to agents, loading agent files, and the built-in agents. */
public record AgentSettings(
        Optional<String> defaultAgent,
        Map<String, String> aliases,
        Optional<URI> ticketWebhook,
        Optional<Path> folder,
        Memory memory) {
    public static AgentSettings read(Environment env) {
        var aliases = new HashMap<String, String>();
        for (String entry : env.list(Setting.HOLDPOINT_AGENT_ALIASES)) {
            String[] sides = entry.split("=", -1);
            if (sides.length != 2 || sides[0].isBlank() || sides[1].isBlank()) {
                throw env.wrong(Setting.HOLDPOINT_AGENT_ALIASES, "a list of name=agent");
            }
            aliases.put(sides[0].strip(), sides[1].strip());
        }
        return new AgentSettings(
                env.text(Setting.HOLDPOINT_DEFAULT_AGENT),
                aliases,
                env.url(Setting.HOLDPOINT_TICKET_WEBHOOK),
                env.path(Setting.HOLDPOINT_AGENTS_DIR)
                        .or(() -> Optional.of(Path.of("agents")).filter(Files::isDirectory)),
                new Memory(env.number(Setting.HOLDPOINT_HISTORY_TOKENS, Memory.DEFAULT.tokens(), 100, 10_000_000)));
    }

    @Override
    public String toString() {
        return "AgentSettings";
    }
}
