package dev.holdpoint.runtime;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.GraphAgent;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.api.Update;
import dev.holdpoint.report.GraphTopology;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.bsc.langgraph4j.GraphStateException;

/** An agent whose graph is ready to run. */
public final class CompiledAgent {
    public static final Pattern NAME = Pattern.compile("[a-z][a-z0-9_]{0,62}");

    private final Agent agent;
    private final Program program;
    private final Map<String, String> instructions = new HashMap<>();

    public CompiledAgent(Agent agent) {
        this(agent, Map.of());
    }

    /** {@code overrides} are the operator's own instructions, by name. */
    public CompiledAgent(Agent agent, Map<String, String> overrides) {
        if (!NAME.matcher(agent.name()).matches()) {
            throw new IllegalArgumentException("The agent name \"" + agent.name() + "\" must match " + NAME + ".");
        }
        this.agent = agent;
        try {
            this.program = agent instanceof GraphAgent stock
                    ? new StockProgram<>(stock, stock.stateGraph())
                    : new StateProgram(agent);
        } catch (GraphStateException e) {
            throw new IllegalArgumentException("The graph of " + agent.name() + " is not valid: " + e.getMessage(), e);
        }

        agent.instructions()
                .forEach(name -> instructions.put(
                        name, overrides.containsKey(name) ? overrides.get(name) : bundled(agent, name)));
    }

    private static String bundled(Agent agent, String name) {
        String path = "/instructions/" + agent.name() + "/" + name + ".md";
        try (InputStream in = agent.getClass().getResourceAsStream(path)) {
            if (in == null)
                throw new IllegalArgumentException("The agent " + agent.name() + " lacks its resource " + path + ".");
            return new String(in.readAllBytes(), UTF_8).strip();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    String instructions(String name) {
        String text = instructions.get(name);
        if (text == null)
            throw new RunFailure(
                    "agent_error", "The agent " + name() + " declares no instructions named " + name + ".");
        return text;
    }

    /** The loader of the agent's own classes. */
    ClassLoader classLoader() {
        return (agent instanceof GraphAgent stock ? stock.author() : agent.getClass()).getClassLoader();
    }

    /** The node that is running or will run, or those of a parallel group that have not finished. */
    public List<String> nextNodes(Checkpoint checkpoint) {
        return program.nextNodes(checkpoint);
    }

    public Agent agent() {
        return agent;
    }

    public String name() {
        return agent.name();
    }

    public List<String> questionTypes() {
        return Stream.of(
                        agent.questions().stream().map(Question::type),
                        program.questionTypes().stream(),
                        Stream.of(RunContext.EFFECT_UNCONFIRMED))
                .flatMap(types -> types)
                .distinct()
                .toList();
    }

    public GraphTopology topology() {
        return program.topology();
    }

    public Checkpoint start(Update initialState, int messagesSeen) {
        return program.start(initialState, messagesSeen);
    }

    /** Why this version of the graph cannot continue from a checkpoint; empty if it can. */
    public Optional<String> incompatibility(Checkpoint checkpoint) {
        return program.incompatibility(checkpoint);
    }

    /** Runs on the calling thread, from the checkpoint to the next pause or the end. */
    public Outcome run(ExecutionInput input, Journal journal) {
        return program.run(this, input, journal);
    }
}
