package dev.holdpoint.toolagent;

import static dev.holdpoint.api.Node.node;
import static org.bsc.langgraph4j.StateGraph.END;
import static org.bsc.langgraph4j.StateGraph.START;
import static org.bsc.langgraph4j.action.AsyncEdgeAction.edge_async;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Input;
import dev.holdpoint.api.Inputs;
import dev.holdpoint.api.Key;
import dev.holdpoint.api.Memory;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.api.Shown;
import dev.holdpoint.api.State;
import dev.holdpoint.api.Tool;
import dev.holdpoint.api.Update;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;

/** An agent whose model calls tools in a loop until it has an answer. Every agent file is loaded as a ToolAgent. */
public class ToolAgent implements Agent {
    /** The most tools that a prompt offers. An agent with more gets a tool that searches for the others. */
    public static final int MAX_OFFERED_TOOLS = ToolCatalog.MAX_OFFERED;

    private static final Key<String> INSTRUCTIONS = Key.of("instructions", String.class);
    private static final Key<List<ToolCallRunner.Planned>> CALLS =
            Key.listOf("pending_calls", ToolCallRunner.Planned.class);
    private static final Key<Integer> ROUNDS = Key.of("rounds", Integer.class);
    private static final Key<Shown> SHOWN = Key.of("shown", Shown.class);
    private static final int MAX_CALLS_AT_ONCE = 32;

    private final String name;
    private final String description;
    private final Instructions instructions;
    private final List<Toolbox> toolboxes;
    private final Tuning tuning;

    /**
     * Model options and limits.
     *
     * @param rounds how many rounds of tool calls the model may make before it must answer
     * @param longestResult the maximum length of a tool's result, in characters
     */
    public record Tuning(ModelOptions options, Memory memory, int rounds, int longestResult) {
        public static final Tuning DEFAULT = new Tuning(ModelOptions.NONE, Memory.DEFAULT, 15, 20_000);
    }

    public ToolAgent(String name, String description, String instructions, ServerTool... tools) {
        this(name, description, Instructions.of(instructions), List.of(Toolbox.of(tools)), Tuning.DEFAULT);
    }

    public ToolAgent(
            String name, String description, Instructions instructions, List<Toolbox> toolboxes, Tuning tuning) {
        this.name = name;
        this.description = description;
        this.instructions = instructions;
        this.toolboxes = List.copyOf(toolboxes);
        this.tuning = tuning;
    }

    /** Called with the model's last reply. Throw a {@link RunFailure} to fail the run. */
    protected void check(String answer) {}

    /** The {@link Toolbox#knownNames} of all its toolboxes. */
    public List<String> knownToolNames() {
        return toolboxes.stream()
                .flatMap(toolbox -> toolbox.knownNames().stream())
                .toList();
    }

    @Override
    public String name() {
        return name;
    }

    @Override
    public String description() {
        return description;
    }

    @Override
    public List<Key<?>> keys() {
        return List.of(INSTRUCTIONS, CALLS, ROUNDS, SHOWN);
    }

    @Override
    public List<Question<?, ?>> questions() {
        return List.of(ToolCallRunner.APPROVAL, ToolCallRunner.CONSENT, ToolCallRunner.OWNER, ToolInput.FORM);
    }

    @Override
    public List<Input> inputs() {
        return Stream.concat(Stream.of(Input.MESSAGE, Input.MESSAGES), instructions.inputs().stream())
                .toList();
    }

    /** False, because inputs are inserted into the instructions, which a chat user must not control. */
    @Override
    public boolean takesInputsAsText() {
        return false;
    }

    @Override
    public Update initialState(Inputs inputs) {
        return Update.of(INSTRUCTIONS, instructions.fill(inputs)).and(ROUNDS, 0);
    }

    @Override
    public boolean readsSummarisedMessages() {
        return false;
    }

    @Override
    public StateGraph<State> graph() throws GraphStateException {
        return State.graph()
                .addNode("think", node(this::think))
                .addNode("use_tools", node(this::useTools))
                .addEdge(START, "think")
                .addConditionalEdges(
                        "think",
                        edge_async(state -> state.get(CALLS).isEmpty() ? "answered" : "calls"),
                        Map.of("answered", END, "calls", "use_tools"))
                .addEdge("use_tools", "think");
    }

    private Update think(State state, RunContext run) throws InterruptedException {
        ToolCatalog catalog = ToolCatalog.of(toolboxes, run);
        boolean mustAnswer = state.get(ROUNDS) >= tuning.rounds();
        String systemText = Stream.of(
                        Stream.of(state.get(INSTRUCTIONS)),
                        Stream.ofNullable(run.callerOptions().instructions()),
                        catalog.missing().stream()
                                .map(why -> "Some of your tools are missing for now. Say so if it matters. " + why))
                .flatMap(part -> part)
                .collect(Collectors.joining("\n\n"));
        var options = new ModelOptions(
                systemText,
                tuning.options().sampling(),
                tuning.options().format(),
                new ModelOptions.Tools(
                        catalog.offered(state.messages()),
                        mustAnswer ? ModelOptions.Tools.Use.NONE : null,
                        null,
                        null));
        var prompt = new Prompt(tuning.memory().recall(run, state.messages()), options);
        // Skip grounding for a JSON reply, where [1] is an array and not a citation.
        if (catalog.hasFinder() && options.format() == null)
            prompt = prompt.groundedIn(state.find(SHOWN).orElse(Shown.NOTHING));
        Message.Assistant reply = run.plan("think", prompt, given -> {
            if (given.toolCalls().isEmpty()) check(given.text());
            else if (mustAnswer)
                throw new RunFailure(
                        "step_limit",
                        "The model was still calling tools after its limit of " + tuning.rounds() + " rounds.");
        });
        return Update.of(
                CALLS,
                reply.toolCalls().stream()
                        .limit(MAX_CALLS_AT_ONCE)
                        .map(catalog::plan)
                        .toList());
    }

    private Update useTools(State state, RunContext run) {
        var runner = new ToolCallRunner(
                Stream.concat(Stream.of(new SearchToolbox(toolboxes)), toolboxes.stream())
                        .toList(),
                tuning.longestResult());
        List<ToolCallRunner.Planned> planned = state.get(CALLS);
        // Passage numbers are unique in a conversation, so an old citation cannot match one of this turn's passages.
        int earlier = (int) state.messages().stream()
                .filter(Message.ToolResult.class::isInstance)
                .count();
        List<ToolCallRunner.ToolOutput> outputs = run.together(
                "calls",
                IntStream.range(0, planned.size())
                        .<Function<RunContext, ToolCallRunner.ToolOutput>>mapToObj(i -> branch -> {
                            ToolCallRunner.ToolOutput output = runner.run(
                                    planned.get(i),
                                    (earlier + i) * ToolCallRunner.MAX_PASSAGES + 1,
                                    branch.part("call"));
                            // Add the result at once, so that a cancel cannot hide a call that was made.
                            branch.note(new Message.ToolResult(planned.get(i).id(), output.text()));
                            return output;
                        })
                        .toList());
        ToolImages.messageFor(planned, outputs).ifPresent(run::note);
        Shown shown = outputs.stream()
                .map(ToolCallRunner.ToolOutput::shown)
                .reduce(state.find(SHOWN).orElse(Shown.NOTHING), Shown::plus);
        Update update = Update.of(CALLS, List.of()).and(ROUNDS, state.get(ROUNDS) + 1);
        return shown.equals(Shown.NOTHING) ? update : update.and(SHOWN, shown);
    }

    @Override
    public void start() {
        toolboxes.forEach(Toolbox::start);
    }

    @Override
    public void stop() {
        toolboxes.forEach(Toolbox::stop);
    }

    @Override
    public Object offlineReply(String step, Prompt prompt) {
        if (step.startsWith(Memory.STEP)) return new Memory.Digest("");
        List<String> tools =
                prompt.options().tools().offered().stream().map(Tool::name).toList();
        return "No model is configured, so " + name + " cannot think yet. With one, it could call: "
                + (tools.isEmpty() ? "nothing" : String.join(", ", tools)) + ".";
    }
}
