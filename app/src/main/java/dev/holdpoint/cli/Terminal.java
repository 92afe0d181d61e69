package dev.holdpoint.cli;

import dev.holdpoint.api.Agent;
import dev.holdpoint.config.Environment;
import dev.holdpoint.config.TelemetrySettings;
import dev.holdpoint.run.Agents;
import java.io.PrintWriter;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** What a command is given: its settings, which are read only when needed, its output, and the program's own agents. */
record Terminal(
        Supplier<Environment> settings,
        PrintWriter out,
        PrintWriter err,
        Consumer<Optional<TelemetrySettings.LogFormat>> logs,
        List<Agent> agents) {
    Agents roster(Environment environment, Access access) {
        return Roster.of(environment, access.tokens(), agents);
    }

    Environment environment() {
        return settings.get();
    }

    void say(String line) {
        out.println(line);
    }
}
