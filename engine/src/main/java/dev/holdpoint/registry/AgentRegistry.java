package dev.holdpoint.registry;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Text;
import dev.holdpoint.report.GraphTopology;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.runtime.CompiledAgent;
import dev.holdpoint.runtime.ResumeCheck;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Run;
import dev.holdpoint.thread.ThreadId;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** The agents that this server runs. */
public final class AgentRegistry {
    private volatile Map<String, CompiledAgent> byName = new LinkedHashMap<>();
    private final Map<String, String> aliases = new HashMap<>();
    private volatile Map<ThreadId, DeclaredSchedule> schedules = new LinkedHashMap<>();

    /** {@code aliases} maps each alias to an agent's name. */
    public AgentRegistry(List<? extends Agent> agents, Map<String, String> aliases) {
        this(agents, aliases, _ -> Map.of());
    }

    /** {@code overrides} gives the operator's own instructions for an agent. */
    public AgentRegistry(
            List<? extends Agent> agents, Map<String, String> aliases, Function<Agent, Map<String, String>> overrides) {
        for (Agent agent : agents) {
            if (byName.putIfAbsent(plain(agent.name()), new CompiledAgent(agent, overrides.apply(agent))) != null) {
                throw new IllegalArgumentException("Two agents are named " + agent.name() + ".");
            }
        }
        aliases.forEach((alias, name) -> this.aliases.put(plain(alias), plain(name)));
        agents.forEach(agent -> requireNoCycle(List.of(agent.name()), agent));
        for (Agent agent : agents) {
            if (agent instanceof DeclaredSchedule.Source source)
                source.schedules().forEach(schedule -> schedules.put(schedule.id(), schedule));
        }
    }

    /** The same agents, for a temporary server that must start no runs by itself. */
    public AgentRegistry withoutSchedules() {
        var copy = new AgentRegistry(List.of(), Map.of());
        copy.byName.putAll(byName);
        copy.aliases.putAll(aliases);
        return copy;
    }

    /** Serves the other registry's agents from now on. A running turn keeps the agent that it began with. */
    public void replaceWith(AgentRegistry other) {
        byName = other.byName;
        schedules = other.schedules;
    }

    public Map<ThreadId, DeclaredSchedule> declaredSchedules() {
        return Collections.unmodifiableMap(schedules);
    }

    private void requireNoCycle(List<String> path, Agent agent) {
        for (String name : agent.delegates()) {
            Agent next = find(name)
                    .orElseThrow(() -> new IllegalArgumentException(
                            agent.name() + " delegates to " + name + ", which is not an agent."))
                    .agent();
            List<String> longer =
                    Stream.concat(path.stream(), Stream.of(next.name())).toList();
            if (path.contains(next.name()))
                throw new IllegalArgumentException(
                        "These agents delegate in a circle: " + String.join(", ", longer) + ".");
            requireNoCycle(longer, next);
        }
    }

    public Collection<CompiledAgent> all() {
        return Collections.unmodifiableCollection(byName.values());
    }

    /** The agents as their authors defined them, for code that describes agents and runs none. */
    public List<Agent> definitions() {
        return all().stream().map(CompiledAgent::agent).toList();
    }

    public Optional<Agent> definition(String name) {
        return find(name).map(CompiledAgent::agent);
    }

    public Agent requireDefinition(String name) {
        return require(name).agent();
    }

    public GraphTopology topology(String name) {
        return require(name).topology();
    }

    /** The nodes that the run is executing or will execute next. Empty once its graph has ended. */
    public List<String> nextNodes(Run run) {
        if (run.checkpoint().atEnd()) return List.of();
        return of(run).map(agent -> agent.nextNodes(run.checkpoint()))
                .orElse(List.of(run.checkpoint().next()));
    }

    public List<String> names() {
        return all().stream().map(CompiledAgent::name).toList();
    }

    /** Finds an agent by name or alias, ignoring case, spaces, '-' and '_'. */
    public Optional<CompiledAgent> find(String name) {
        String wanted = plain(name);
        return Optional.ofNullable(byName.get(aliases.getOrDefault(wanted, wanted)));
    }

    /** The name that runs record. An unknown name is returned unchanged, since its runs may still be stored. */
    public String canonicalName(String name) {
        return find(name).map(CompiledAgent::name).orElse(name);
    }

    /** The agent of a stored run. Ignores aliases, so that a new alias cannot redirect an existing run. */
    public Optional<CompiledAgent> of(Run run) {
        return Optional.ofNullable(byName.get(plain(run.agent())));
    }

    /** Why the agent, or one that it has delegated to, cannot continue the run; empty if all can. */
    public Optional<String> incompatibility(CompiledAgent agent, ThreadView thread, Run run) {
        return new ResumeCheck(all(), this::find)
                .incompatibility(agent, thread.position(run).checkpoint());
    }

    /** The agent's {@link Agent#clean} hook, to apply to a caller's text before storing it with this run. */
    public UnaryOperator<String> cleanerOf(Run run) {
        return text -> of(run).map(agent -> agent.agent().clean(text)).orElse(text);
    }

    /** The agent whose name this is probably a typo of. */
    public Optional<String> nearMiss(String name) {
        return Spelling.nearest(plain(name), byName.keySet()).map(byName::get).map(CompiledAgent::name);
    }

    public CompiledAgent require(String name) {
        return find(name)
                .orElseThrow(() -> new RequestException(
                        RequestException.Kind.UNSUPPORTED,
                        "unknown_agent",
                        "graph_id",
                        "The graph_id \"" + Text.shorten(name, 80) + "\" names no agent. The agents are: "
                                + String.join(", ", names()) + "."));
    }

    /** Normalizes a name for comparison. */
    public static String plain(String name) {
        return Text.trim(name)
                .toLowerCase(Locale.ROOT)
                .replace("-", "")
                .replace("_", "")
                .replace(" ", "");
    }
}
