package dev.holdpoint.server;

import dev.holdpoint.agentfile.AgentFolder;
import dev.holdpoint.agentfile.InstructionFiles;
import dev.holdpoint.api.Agent;
import dev.holdpoint.assistant.AssistantAgent;
import dev.holdpoint.azure.Tokens;
import dev.holdpoint.budget.MemoryBudget;
import dev.holdpoint.budget.Pool;
import dev.holdpoint.config.AgentSettings;
import dev.holdpoint.config.DocsSettings;
import dev.holdpoint.config.Environment;
import dev.holdpoint.config.Limits;
import dev.holdpoint.config.Setting;
import dev.holdpoint.config.SettingException;
import dev.holdpoint.docs.AskDocsAgent;
import dev.holdpoint.incident.OncallAgent;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.review.CodeReviewAgent;
import dev.holdpoint.search.Libraries;
import dev.holdpoint.support.SupportAgent;
import dev.holdpoint.support.TicketDesk;
import dev.holdpoint.webhooks.TicketWebhook;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Gathers a server's agents: the built-in ones, the program's own, and those in the operator's files. */
public final class AgentLoader {
    private static final List<String> MANUAL_EXAMPLES =
            List.of("How do I embed the widget?", "When does a question expire?");

    private final Environment environment;
    private final AgentSettings settings;
    private final AgentFolder folder;

    public static AgentRegistry of(Environment environment, Tokens tokens, List<Agent> own) {
        return new AgentLoader(environment, tokens, own).load();
    }

    public static AgentRegistry of(Environment environment, Tokens tokens, List<Agent> own, List<Path> places) {
        return new AgentLoader(environment, tokens, own).load(places);
    }

    public AgentLoader(Environment environment, Tokens tokens, List<Agent> own) {
        this.environment = environment;
        this.settings = AgentSettings.read(environment);
        TicketDesk desk =
                settings.ticketWebhook().<TicketDesk>map(TicketWebhook::new).orElse(TicketDesk.NONE);
        DocsSettings docs = DocsSettings.read(environment);
        var libraries = new Libraries(docs, tokens, InstantSource.system());
        List<Agent> inJava = Stream.concat(
                        Stream.of(
                                new SupportAgent(desk),
                                new CodeReviewAgent(),
                                new AssistantAgent(settings.memory()),
                                new OncallAgent(),
                                new AskDocsAgent(
                                        libraries.docs(), docs.sources().isEmpty() ? MANUAL_EXAMPLES : List.of())),
                        own.stream())
                .toList();
        Pool toolReplies = MemoryBudget.of(Limits.heapBytes(environment)).toolReplies();
        this.folder = new AgentFolder(inJava, environment, tokens, libraries, settings.memory(), toolReplies);
    }

    /** Throws a {@link SettingException} with a line for each file that has a mistake. */
    public AgentRegistry load() {
        return load(places());
    }

    private AgentRegistry load(List<Path> places) {
        AgentFolder.Contents contents = read(places);
        if (!contents.mistakes().isEmpty()) throw new SettingException(String.join("\n", contents.mistakes()));
        AgentRegistry agents = register(contents, places);
        contents.serve();
        return agents;
    }

    /** Looked up at each call, because the default folder may be created while the server runs. */
    List<Path> places() {
        return AgentSettings.read(environment).folder().stream().toList();
    }

    AgentFolder.Contents read(List<Path> places) {
        return folder.read(places);
    }

    /** Checks the agents against each other and against the settings. */
    AgentRegistry register(AgentFolder.Contents contents, List<Path> places) {
        contents.requireDelegates();
        AgentRegistry agents;
        try {
            agents = new AgentRegistry(
                    contents.agents(), settings.aliases(), agent -> InstructionFiles.of(agent, places));
        } catch (IllegalArgumentException e) {
            throw new SettingException(String.valueOf(e.getMessage()));
        }
        String known = ", which is not an agent. The agents are: " + String.join(", ", agents.names()) + ".";
        settings.aliases().forEach((alias, name) -> {
            if (agents.find(alias).isEmpty())
                throw new SettingException(Setting.HOLDPOINT_AGENT_ALIASES, "names " + name + known);
        });
        settings.defaultAgent().filter(name -> agents.find(name).isEmpty()).ifPresent(name -> {
            throw new SettingException(Setting.HOLDPOINT_DEFAULT_AGENT, "names " + name + known);
        });
        return agents;
    }

    /** The libraries of the agents that {@link #of} gathered. */
    public static Optional<Libraries> librariesOf(AgentRegistry agents) {
        return agents.definitions().stream()
                .flatMap(
                        agent -> agent instanceof AskDocsAgent asking && asking.library() instanceof Libraries.Docs docs
                                ? Stream.of(docs.all())
                                : Stream.empty())
                .findFirst();
    }
}
