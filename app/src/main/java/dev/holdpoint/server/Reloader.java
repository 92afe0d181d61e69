package dev.holdpoint.server;

import dev.holdpoint.agentfile.AgentFolder;
import dev.holdpoint.api.Agent;
import dev.holdpoint.config.SettingException;
import dev.holdpoint.config.Settings;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.report.StackTraces;
import dev.holdpoint.worker.Engine;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Serves edited agent and rules files while the server runs. Whatever has a mistake goes on in its last good version. */
final class Reloader implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Reloader.class);
    private static final Duration INTERVAL = Duration.ofMillis(150);

    private final Settings settings;
    private final AgentLoader loader;
    private final AgentRegistry agents;
    private final Engine engine;
    private final FileWatcher watcher = new FileWatcher();
    /** Replaced agents. They are stopped only while no turn runs, since one may be in the middle of a tool call. */
    private final List<Agent> retired = new ArrayList<>();

    private Set<Path> namedFiles = Set.of();
    private volatile List<String> mistakes = List.of();
    private volatile boolean closed;

    Reloader(Settings settings, AgentLoader loader, AgentRegistry agents, Engine engine) {
        this.settings = settings;
        this.loader = loader;
        this.agents = agents;
        this.engine = engine;
    }

    void start() {
        Thread.ofVirtual().name("watch").start(() -> {
            try {
                for (; !closed; Thread.sleep(INTERVAL)) poll();
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
            }
        });
    }

    List<String> mistakes() {
        return mistakes;
    }

    private synchronized void poll() {
        if (closed) return;
        var found = new ArrayList<String>();
        try {
            if (engine.running() == 0) stopRetired();
            List<Path> places = loader.places();
            if (!watcher.hasChanged(
                    Stream.of(places.stream(), namedFiles.stream(), settings.questions().rulesFile().stream())
                            .flatMap(paths -> paths)
                            .toList())) return;
            reload(places, found);
        } catch (RuntimeException e) {
            found.add("The files could not be loaded: " + StackTraces.WITHOUT_MESSAGES.of(e));
        }
        found.stream()
                .filter(mistake -> !mistakes.contains(mistake))
                .forEach(mistake -> LOG.warn("{} The last good version goes on.", mistake));
        if (found.isEmpty() && !mistakes.isEmpty()) LOG.info("The files have no mistake now.");
        mistakes = List.copyOf(found);
    }

    private void reload(List<Path> places, List<String> found) {
        AgentFolder.Contents contents;
        AgentRegistry edited;
        try {
            contents = loader.read(places);
            namedFiles = contents.namedFiles();
            found.addAll(contents.mistakes());
            edited = loader.register(contents, places);
        } catch (SettingException mistake) {
            found.add(mistake.getMessage());
            useRulesFor(agents).filter(other -> !found.contains(other)).ifPresent(found::add);
            return;
        }
        Optional<String> mistake = useRulesFor(edited);
        mistake.ifPresent(found::add);
        // The last good rules know agents and tools by name, so a renamed one would slip past them.
        if (mistake.isPresent() && !isSame(edited)) {
            found.add("The edited agents wait until the approval rules have no mistake.");
            return;
        }
        serve(contents, edited);
    }

    /** Returns the mistake in the rules, if there is one. */
    private Optional<String> useRulesFor(AgentRegistry subjects) {
        try {
            engine.useRules(RulesLoader.load(settings, subjects));
            return Optional.empty();
        } catch (SettingException mistake) {
            return Optional.of(String.valueOf(mistake.getMessage()));
        }
    }

    private boolean isSame(AgentRegistry edited) {
        return Set.copyOf(edited.definitions()).equals(Set.copyOf(agents.definitions()));
    }

    private void serve(AgentFolder.Contents contents, AgentRegistry edited) {
        List<Agent> before = agents.definitions();
        List<Agent> after = edited.definitions();
        List<Agent> fresh =
                after.stream().filter(agent -> !before.contains(agent)).toList();
        fresh.forEach(Agent::start);
        contents.serve();
        agents.replaceWith(edited);
        before.stream().filter(agent -> !after.contains(agent)).forEach(retired::add);
        fresh.forEach(agent -> LOG.info("Serving version {} of {}.", agent.version(), agent.name()));
        before.stream()
                .filter(agent -> edited.find(agent.name()).isEmpty())
                .forEach(agent -> LOG.info("No longer serving {}.", agent.name()));
    }

    private void stopRetired() {
        while (!retired.isEmpty()) retired.removeLast().stop();
    }

    /** Waits for a reload that is under way, so that the server then stops every agent that was started. */
    @Override
    public synchronized void close() {
        closed = true;
        stopRetired();
    }
}
