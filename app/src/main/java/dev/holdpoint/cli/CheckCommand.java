package dev.holdpoint.cli;

import dev.holdpoint.azure.Tokens;
import dev.holdpoint.config.AgentSettings;
import dev.holdpoint.config.Environment;
import dev.holdpoint.config.SettingException;
import dev.holdpoint.config.TelemetrySettings;
import dev.holdpoint.run.Agents;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import picocli.CommandLine;

/** Validates agent files. */
@CommandLine.Command(
        name = "check",
        description = "Validate agent files and jars, without serving them or calling their tools.")
final class CheckCommand implements Runnable {
    private final Terminal terminal;

    @CommandLine.Parameters(paramLabel = "PATH", description = "Files or folders. Default: HOLDPOINT_AGENTS_DIR.")
    private List<Path> places = new ArrayList<>();

    CheckCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public void run() {
        Environment environment = terminal.environment();
        terminal.logs().accept(Optional.of(TelemetrySettings.LogFormat.WARNINGS));
        List<Path> checked = places.isEmpty()
                ? AgentSettings.read(environment).folder().stream().toList()
                : places;
        if (checked.isEmpty())
            throw new SettingException("There is no folder agents here. Name a path, or set HOLDPOINT_AGENTS_DIR.");
        Agents agents = Roster.of(environment, Tokens.fromDefaultCredential(), terminal.agents(), checked);
        terminal.say("No mistakes. The agents are: " + String.join(", ", agents.names()) + ".");
    }
}
