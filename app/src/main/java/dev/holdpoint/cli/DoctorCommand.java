package dev.holdpoint.cli;

import dev.holdpoint.api.Model;
import dev.holdpoint.api.ModelException;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.assistant.AssistantAgent;
import dev.holdpoint.config.Environment;
import dev.holdpoint.config.ModelSetting;
import dev.holdpoint.config.Settings;
import dev.holdpoint.config.TelemetrySettings;
import dev.holdpoint.model.Models;
import dev.holdpoint.run.Agents;
import dev.holdpoint.store.Store;
import dev.holdpoint.store.StoreException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine;

/** Checks this machine's set-up, or a deployed server. */
@CommandLine.Command(
        name = "doctor",
        description =
                "Check the settings, the store and the model, or the server at URL. It makes one or two short model calls.")
final class DoctorCommand implements Callable<Integer> {
    private static final Duration LONGEST_SILENCE = Duration.ofSeconds(20);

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
            Agents agents = terminal.roster(environment, access);
            Server.warnOfUnknownTypes(agents, settings);
            return "Agents: " + String.join(", ", agents.names()) + ". Access: "
                    + settings.signIn().description() + ".";
        });
        if (!readable) return;
        Settings settings = Settings.read(environment);
        report.check("store", () -> {
            try (Store store = access.open(settings.store())) {
                store.check();
                return store.description();
            } catch (StoreException.InUse inUse) {
                return "A server has it open. `holdpoint doctor URL` checks that server.";
            }
        });
        if (settings.model() instanceof ModelSetting.Offline)
            report.warn("model", settings.model().description());
        else report.check("model", () -> checkModel(settings.model(), access));
    }

    private static String checkModel(ModelSetting setting, Access access) throws InterruptedException {
        try {
            var _ = new Models(setting, LONGEST_SILENCE, access.tokens())
                    .apply(new AssistantAgent())
                    .call("doctor", Prompt.of("Answer in one word.", "Are you there?"), Model.Listener.DEAF);
            return setting.description();
        } catch (ModelException e) {
            throw new RunFailure(
                    e.code(),
                    e.getMessage() + " Check the address, the name and the key or role for " + setting.description()
                            + ".");
        }
    }
}
