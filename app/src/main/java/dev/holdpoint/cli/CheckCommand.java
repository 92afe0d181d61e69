package dev.holdpoint.cli;

import dev.holdpoint.config.AgentSettings;
import dev.holdpoint.config.Environment;
import dev.holdpoint.config.SettingException;
import dev.holdpoint.config.StoreSetting;
import dev.holdpoint.config.TelemetrySettings;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.server.Access;
import dev.holdpoint.server.AgentLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine;

@CommandLine.Command(
        name = "check",
        description = "Validate agent files and jars, without serving them or calling their tools.")
final class CheckCommand implements Callable<Integer> {
    private final Terminal terminal;

    @CommandLine.Parameters(paramLabel = "PATH", description = "Files or folders. Default: HOLDPOINT_AGENTS_DIR.")
    private List<Path> places = new ArrayList<>();

    @CommandLine.Option(
            names = "--paused",
            description = "Also list the store's paused runs that these agents could not resume, and exit with 1 if"
                    + " there are any. It changes nothing, and a server may be running.")
    private boolean paused;

    CheckCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public Integer call() {
        Environment environment = terminal.environment();
        terminal.logs().accept(Optional.of(TelemetrySettings.LogFormat.WARNINGS));
        List<Path> checked = places.isEmpty()
                ? AgentSettings.read(environment).folder().stream().toList()
                : places;
        if (checked.isEmpty() && !paused)
            throw new SettingException("There is no folder agents here. Name a path, or set HOLDPOINT_AGENTS_DIR.");
        Access access = Access.of(environment);
        AgentRegistry agents = AgentLoader.of(environment, access.tokens(), terminal.agents(), checked);
        String names = "The agents are: " + String.join(", ", agents.names()) + ".";
        terminal.say(paused ? names : "No mistakes. " + names);
        return paused ? new PausedCheck(terminal, agents).run(StoreSetting.read(environment), access) : 0;
    }
}
