package dev.holdpoint.cli;

import dev.holdpoint.config.AgentSettings;
import dev.holdpoint.config.Environment;
import dev.holdpoint.config.SettingException;
import dev.holdpoint.foundry.Registrar;
import dev.holdpoint.foundry.RegistrationKind;
import dev.holdpoint.server.Access;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine;

@CommandLine.Command(
        name = "unregister",
        description = "Delete a Foundry agent, with its versions and live sessions.",
        sortOptions = false)
final class UnregisterCommand implements Callable<Integer> {
    private final Terminal terminal;

    @CommandLine.Option(
            names = "--kind",
            paramLabel = "KIND",
            description = "Needed only for container_app and external, which are previews.")
    private Kind kind = Kind.HOSTED;

    @CommandLine.Mixin
    private final ProjectOptions project = new ProjectOptions();

    UnregisterCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public Integer call() throws InterruptedException {
        Environment environment = terminal.environment();
        AgentSettings settings = AgentSettings.read(environment);
        if (!project.namesAnAgent()) throw new SettingException("Say which to delete, with --agent or --name.");
        Access access = Access.of(environment);
        List<ProjectOptions.Named> agents = project.named(terminal.loadAgents(environment, access), settings);
        Registrar registrar = project.registrar(environment, access.tokens(), terminal::say);
        RegistrationKind.Api api = kind == Kind.CONTAINER_APP
                ? RegistrationKind.Api.CONTAINER_APPS
                : kind == Kind.EXTERNAL ? RegistrationKind.Api.EXTERNAL : RegistrationKind.Api.V1;
        for (ProjectOptions.Named named : agents) registrar.unregister(named.name(), api);
        return 0;
    }
}
