package dev.holdpoint.cli;

import dev.holdpoint.api.Agent;
import dev.holdpoint.config.Environment;
import dev.holdpoint.config.TelemetrySettings;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.server.Access;
import dev.holdpoint.server.AgentLoader;
import java.io.InputStream;
import java.io.PrintWriter;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** A command's context: lazily read settings, input and output, and the embedding program's agents. */
record Terminal(
        Supplier<Environment> settings,
        InputStream in,
        boolean interactive,
        PrintWriter out,
        PrintWriter err,
        Consumer<Optional<TelemetrySettings.LogFormat>> logs,
        List<Agent> agents) {
    AgentRegistry loadAgents(Environment environment, Access access) {
        return AgentLoader.of(environment, access.tokens(), agents);
    }

    Environment environment() {
        return settings.get();
    }

    /** Removes terminal control codes and bidirectional overrides from untrusted text. */
    static String harmless(String text) {
        return text.replaceAll("[\\p{Cc}\\u202A-\\u202E\\u2066-\\u2069&&[^\\n\\t]]", "");
    }

    void say(String line) {
        out.println(line);
    }
}
