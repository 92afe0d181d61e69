package dev.holdpoint.cli;

import dev.holdpoint.config.DocsSettings;
import dev.holdpoint.config.Environment;
import dev.holdpoint.config.Settings;
import dev.holdpoint.config.TelemetrySettings;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.server.Access;
import dev.holdpoint.server.Server;
import dev.holdpoint.store.Store;
import dev.holdpoint.store.StoreException;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine;

@CommandLine.Command(
        name = "doctor",
        description =
                "Check the settings, the store and the model, or the server at URL. It makes a few short calls to each model.")
final class DoctorCommand implements Callable<Integer> {
    private final Terminal terminal;

    @CommandLine.Parameters(arity = "0..1", paramLabel = "URL", description = "A running server.")
    private Optional<String> url = Optional.empty();

    @CommandLine.Mixin
    private final KeyOptions signIn = new KeyOptions();

    DoctorCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public Integer call() throws InterruptedException {
        var report = new Report(terminal);
        Environment environment = terminal.environment();
        terminal.logs().accept(Optional.of(TelemetrySettings.LogFormat.TEXT));
        Access access = Access.of(environment);
        if (url.isPresent()) new RemoteChecks(signIn.at(url.get()), report).run();
        else checkHere(environment, access, report);
        return report.exitCode();
    }

    private void checkHere(Environment environment, Access access, Report report) throws InterruptedException {
        environment
                .unknownNames()
                .forEach(name -> report.warn("settings", name + " is not a setting, and is ignored."));
        boolean readable = report.check("settings", () -> {
            Settings settings = Settings.read(environment);
            AgentRegistry agents = terminal.loadAgents(environment, access);
            Server.warnOfUnknownTypes(agents, settings);
            return "Agents: " + String.join(", ", agents.names()) + ". Access: "
                    + settings.signIn().description() + ".";
        });
        if (!readable) return;
        Settings settings = Settings.read(environment);
        report.check("store", () -> {
            try (Store store = access.openWhole(settings.store())) {
                store.check();
                return store.description();
            } catch (StoreException.InUse inUse) {
                return "A server has it open. `holdpoint doctor URL` checks that server.";
            }
        });
        new ModelChecks(settings, access.tokens(), report)
                .run(terminal.loadAgents(environment, access), DocsSettings.read(environment));
    }
}
