package dev.holdpoint.cli;

import dev.holdpoint.config.StoreSetting;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.repository.Policy;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.server.Access;
import dev.holdpoint.service.PausedRuns;
import dev.holdpoint.store.Store;
import dev.holdpoint.store.StoreException;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.transition.DueHandlers;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;

/** The report of {@code holdpoint check --paused}. */
final class PausedCheck {
    private final Terminal terminal;
    private final AgentRegistry agents;
    private long problems;

    PausedCheck(Terminal terminal, AgentRegistry agents) {
        this.terminal = terminal;
        this.agents = agents;
    }

    /** Returns the exit code. */
    int run(StoreSetting setting, Access access) {
        Optional<Store> opened = access.openReadOnly(setting);
        if (opened.isEmpty()) {
            Path folder = ((StoreSetting.Embedded) setting).folder();
            terminal.say("There is no store in " + folder + " (HOLDPOINT_DATA_DIR), so no run is paused.");
            return 0;
        }
        try (Store store = opened.get()) {
            // The policy is irrelevant here, because it applies only to writes.
            var repository =
                    new ThreadRepository(store, Policy.keeping(Duration.ZERO), DueHandlers.ALL, store.clock(), _ -> {});
            long checked = new PausedRuns(repository, agents).check(this::report);
            terminal.say("Paused runs in " + store.description() + ": " + checked + " checked, " + problems
                    + " cannot be resumed.");
            return problems == 0 ? 0 : 1;
        } catch (RequestException unavailable) {
            throw new StoreException("The check did not finish. " + unavailable.getMessage(), unavailable);
        }
    }

    private void report(PausedRuns.Problem problem) {
        problems++;
        String installed = agents.find(problem.agent())
                .filter(agent -> AgentRegistry.plain(agent.name()).equals(AgentRegistry.plain(problem.agent())))
                .map(agent -> agent.agent().version())
                .orElse("none");
        terminal.say(Terminal.harmless(problem.run() + "  " + problem.agent() + "  version "
                + problem.storedVersion().orElse("unknown") + " -> " + installed + "  " + problem.reason()));
    }
}
