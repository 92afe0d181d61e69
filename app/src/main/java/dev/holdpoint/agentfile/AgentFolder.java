package dev.holdpoint.agentfile;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.AgentProvider;
import dev.holdpoint.api.Memory;
import dev.holdpoint.azure.Tokens;
import dev.holdpoint.budget.Pool;
import dev.holdpoint.config.Environment;
import dev.holdpoint.config.SettingException;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.search.Libraries;
import dev.holdpoint.yaml.Entry;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import java.util.function.Supplier;

/** Reads the agents in the operator's files. It calls no tool and no model. */
public final class AgentFolder {
    private final ToolEntries entries;
    private final Memory memory;
    private final Map<String, Agent> byName = new LinkedHashMap<>();
    private final List<Entry> delegates = new ArrayList<>();

    private AgentFolder(ToolEntries entries, Memory memory) {
        this.entries = entries;
        this.memory = memory;
    }

    /**
     * The given agents, plus the agents in the files and folders.
     *
     * @throws SettingException with a line for each file that has a mistake
     */
    public static List<Agent> load(
            List<Agent> given,
            List<Path> places,
            Environment environment,
            Tokens tokens,
            Libraries libraries,
            Memory memory,
            Pool replyMemory) {
        var folder =
                new AgentFolder(new ToolEntries(new ToolFields(environment, tokens), libraries, replyMemory), memory);
        given.forEach(
                agent -> folder.add(agent, () -> new SettingException("Two agents are named " + agent.name() + ".")));
        var mistakes = new ArrayList<String>();
        for (Path file :
                places.stream().flatMap(place -> FolderFiles.in(place).stream()).toList()) {
            try {
                folder.read(file);
            } catch (SettingException e) {
                mistakes.add(e.getMessage());
            }
        }
        if (!mistakes.isEmpty()) throw new SettingException(String.join("\n", mistakes));
        for (Entry name : folder.delegates) {
            if (folder.find(name.text()).isEmpty())
                throw name.unknown(
                        "agent",
                        name.text(),
                        folder.byName.values().stream().map(Agent::name).toList());
        }
        return List.copyOf(folder.byName.values());
    }

    private void read(Path file) {
        if (file.toString().toLowerCase(Locale.ROOT).endsWith(".jar")) {
            inJar(file)
                    .forEach(agent -> add(
                            agent,
                            () -> new SettingException(file + ": another agent is named " + agent.name() + ".")));
            return;
        }
        FolderFiles.agentIn(file).ifPresent(root -> {
            add(
                    new AgentFile(root, entries, memory, this::find),
                    () -> root.get("name").wrong("is that of another agent."));
            delegates.addAll(AgentFile.delegatesIn(root));
        });
    }

    /** The class loader is never closed, since the agents are used for as long as the process runs. */
    private static List<Agent> inJar(Path jar) {
        try {
            var loader = new URLClassLoader(new URL[] {jar.toUri().toURL()}, Agent.class.getClassLoader());
            var agents = new ArrayList<Agent>();
            // An agent's libraries look for their own services through the context class loader.
            ClassLoader before = Thread.currentThread().getContextClassLoader();
            Thread.currentThread().setContextClassLoader(loader);
            try {
                agents.addAll(servicesIn(loader, Agent.class));
                for (AgentProvider provider : servicesIn(loader, AgentProvider.class)) agents.addAll(provider.agents());
            } finally {
                Thread.currentThread().setContextClassLoader(before);
            }
            if (agents.isEmpty())
                throw new SettingException(jar + " names no agent in META-INF/services/" + Agent.class.getName()
                        + " or " + AgentProvider.class.getName() + ".");
            return agents;
        } catch (SettingException e) {
            throw e;
        } catch (IOException | ServiceConfigurationError e) {
            throw new SettingException(jar + " cannot be loaded: " + e.getMessage());
        } catch (NoClassDefFoundError e) {
            throw new SettingException(jar + " cannot be loaded: it lacks the class " + e.getMessage()
                    + ". A jar must hold its libraries.");
        } catch (Exception | LinkageError e) {
            throw new SettingException(jar + " cannot be loaded: " + e);
        }
    }

    private static <T> List<T> servicesIn(ClassLoader loader, Class<T> type) {
        return ServiceLoader.load(type, loader).stream()
                .filter(provider -> loader.equals(provider.type().getClassLoader()))
                .map(ServiceLoader.Provider::get)
                .toList();
    }

    private void add(Agent agent, Supplier<SettingException> twice) {
        if (byName.putIfAbsent(AgentRegistry.plain(agent.name()), agent) != null) throw twice.get();
    }

    private Optional<Agent> find(String name) {
        return Optional.ofNullable(byName.get(AgentRegistry.plain(name)));
    }
}
