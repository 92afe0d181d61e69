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
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import java.util.Set;

/** Reads the agents in the operator's files, and again after an edit. It calls no tool and no model. */
public final class AgentFolder {
    private final List<Agent> given;
    private final ToolEntries entries;
    private final Memory memory;
    /** The content that each agent first had under each version that its file declares. */
    private final Map<List<String>, String> firstContents = new HashMap<>();

    private Map<Path, Loaded> served = Map.of();
    private volatile Map<String, Agent> servedByName = Map.of();

    private record Loaded(AgentContent content, List<Agent> agents, List<Entry> delegates) {}

    /** One pass over the files. A file with a mistake counts with the agents that it is served with, if any. */
    public final class Contents {
        private final Map<Path, Loaded> files = new LinkedHashMap<>();
        private final Map<String, Agent> byName = new LinkedHashMap<>();
        private final List<String> mistakes = new ArrayList<>();
        private final Set<Path> named = new HashSet<>();

        private Contents() {}

        public List<Agent> agents() {
            return List.copyOf(byName.values());
        }

        /** A line for each file that has a mistake. */
        public List<String> mistakes() {
            return List.copyOf(mistakes);
        }

        /** The files that the agent files name. */
        public Set<Path> namedFiles() {
            return Set.copyOf(named);
        }

        public void requireDelegates() {
            for (Entry name : files.values().stream()
                    .flatMap(file -> file.delegates().stream())
                    .toList()) {
                if (!byName.containsKey(AgentRegistry.plain(name.text())))
                    throw name.unknown(
                            "agent",
                            name.text(),
                            agents().stream().map(Agent::name).toList());
            }
        }

        /** Makes these the agents that delegates are found among, and that a later mistake falls back on. */
        public void serve() {
            served = files;
            servedByName = byName;
        }

        private void read(Path file) {
            try {
                if (file.toString().toLowerCase(Locale.ROOT).endsWith(".jar")) readJar(file);
                else readYaml(file);
            } catch (SettingException e) {
                mistakes.add(e.getMessage());
                Loaded lastGood = served.get(file);
                if (lastGood != null) add(file, lastGood);
            }
        }

        private void readJar(Path jar) {
            var content = new AgentContent(
                    jar.toFile().lastModified() + "/" + jar.toFile().length(), Set.of());
            Loaded before = served.get(jar);
            if (before != null && !before.content().equals(content))
                throw new SettingException(jar + " has changed. Restart the server to load it again.");
            add(jar, before != null ? before : new Loaded(content, inJar(jar), List.of()));
        }

        private void readYaml(Path file) {
            String text = FolderFiles.textOf(file);
            FolderFiles.agentIn(file).ifPresent(root -> {
                AgentContent content = AgentContent.of(text, root);
                named.addAll(content.files());
                Loaded loaded = served.get(file);
                // An unchanged agent keeps its connections and its child processes.
                if (loaded == null || !loaded.content().equals(content)) {
                    var agent = new AgentFile(root, versionOf(root, content), entries, memory, AgentFolder.this::find);
                    loaded = new Loaded(content, List.of(agent), AgentFile.delegatesIn(root));
                }
                if (byName.containsKey(AgentRegistry.plain(AgentFile.nameIn(root))))
                    throw root.get("name").wrong("is that of another agent.");
                add(file, loaded);
            });
        }

        private void add(Path file, Loaded loaded) {
            for (Agent agent : loaded.agents()) {
                if (byName.putIfAbsent(AgentRegistry.plain(agent.name()), agent) != null)
                    throw new SettingException(file + ": another agent is named " + agent.name() + ".");
            }
            files.put(file, loaded);
        }
    }

    /** {@code given} are the agents that come from no file. */
    public AgentFolder(
            List<Agent> given,
            Environment environment,
            Tokens tokens,
            Libraries libraries,
            Memory memory,
            Pool replyMemory) {
        this.given = given;
        this.entries = new ToolEntries(new ToolFields(environment, tokens), libraries, replyMemory);
        this.memory = memory;
    }

    /** The given agents, plus those in the files and folders. A name stays with the file that it is served from. */
    public Contents read(List<Path> places) {
        var contents = new Contents();
        for (Agent agent : given) {
            if (contents.byName.putIfAbsent(AgentRegistry.plain(agent.name()), agent) != null)
                throw new SettingException("Two agents are named " + agent.name() + ".");
        }
        places.stream()
                .flatMap(place -> FolderFiles.in(place).stream())
                .sorted(Comparator.comparing(file -> !served.containsKey(file)))
                .forEachOrdered(contents::read);
        return contents;
    }

    /** The content's digest, or the declared version. An edit that keeps the declared version has the digest added to it. */
    private String versionOf(Entry root, AgentContent content) {
        String name = AgentFile.nameIn(root);
        return root.find("version")
                .map(Entry::text)
                .map(declared -> firstContents
                                .computeIfAbsent(List.of(name, declared), _ -> content.digest())
                                .equals(content.digest())
                        ? declared
                        : declared + "+" + content.digest())
                .orElse(content.digest());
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

    private Optional<Agent> find(String name) {
        return Optional.ofNullable(servedByName.get(AgentRegistry.plain(name)));
    }
}
