package dev.holdpoint.runtime;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Credentials;
import dev.holdpoint.api.Effect;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.Requester;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.api.State;
import dev.holdpoint.api.Text;
import dev.holdpoint.api.ToolRun;
import dev.holdpoint.api.Vote;
import dev.holdpoint.approval.Ask;
import dev.holdpoint.approval.ToolGate;
import dev.holdpoint.json.Digests;
import dev.holdpoint.json.Json;
import dev.holdpoint.report.NodeReport;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.bsc.langgraph4j.RunnableConfig;
import org.bsc.langgraph4j.action.AsyncNodeActionWithConfig;
import org.bsc.langgraph4j.state.AgentState;
import org.jspecify.annotations.Nullable;

/** The {@link RunContext} of a node, or of a part of it. It replays the steps that are recorded, and records the rest. */
final class NodeContext implements RunContext, ToolGate.Source {
    private final NodeExecution execution;
    private final Scope scope;
    private final Branch branch;
    private final boolean streams;
    private final StepRunner steps;
    private final ModelSteps modelSteps;
    /** The view of the state, for the operator's rules. */
    private volatile Supplier<ObjectNode> state;

    NodeContext(NodeExecution execution, Checkpoint checkpoint, Journal journal) {
        this(execution, new Scope("", checkpoint.steps(), journal), new Branch(journal), true, checkpoint::values);
    }

    private NodeContext(
            NodeExecution execution, Scope scope, Branch branch, boolean streams, Supplier<ObjectNode> state) {
        this.state = state;
        this.execution = execution;
        this.scope = scope;
        this.branch = branch;
        this.streams = streams;
        this.steps = new StepRunner(execution, scope, branch);
        this.modelSteps = new ModelSteps(this);
    }

    /** For a plain graph, whose state can differ from the checkpoint's: in a subgraph, or after an answer's update. */
    void viewStateBy(Supplier<ObjectNode> view) {
        state = view;
    }

    ObjectNode state() {
        return state.get();
    }

    Ask ask(Question.Posed posed) {
        List<String> delegators = execution.input().dependencies().delegators();
        return new Ask(
                posed,
                Stream.concat(delegators.stream(), Stream.of(execution.agent().name()))
                        .toList(),
                state.get());
    }

    @Override
    public ToolGate toolGate() {
        branch.isToolCall = true;
        return new ToolCallGate(this, steps);
    }

    @Override
    public List<Vote> votes() {
        return branch.votes();
    }

    Branch branch() {
        return branch;
    }

    Map<String, Object> runNode(AsyncNodeActionWithConfig<State> action, State state, RunnableConfig config) {
        return run(() -> action.apply(state, in(config)).join());
    }

    /** Runs an author's code as the whole of this context's branch. */
    <T> T run(Supplier<T> code) {
        try {
            T result = branch.run(code);
            branch.endPartialReply("");
            return result;
        } catch (RuntimeException | Suspension thrown) {
            if (GraphExecution.outcomeOf(thrown) instanceof Outcome.Failed(Throwable cause)) branch.nodeFailed(cause);
            throw thrown;
        }
    }

    /** The configuration, with this as its {@link RunContext}. */
    RunnableConfig in(RunnableConfig config) {
        return config.updateMetadata(Map.of(RunContext.class.getName(), this));
    }

    NodeExecution execution() {
        return execution;
    }

    Scope scope() {
        return scope;
    }

    /** False while other branches may be adding to the conversation. */
    boolean runsAlone() {
        return streams;
    }

    /** A part for steps that Holdpoint itself adds. Its name may hold a '#'. */
    NodeContext internalPart(String name) {
        return new NodeContext(execution, scope.part(name), branch, streams, state);
    }

    /** The context of one of the nodes that run in parallel within this step. */
    NodeContext parallelNode(String node) {
        return new NodeContext(execution.ofParallel(node), scope.part(node), new Branch(scope.journal()), false, state);
    }

    /** The context of another node within this step, which runs while this one waits. */
    NodeContext nestedNode(String node, String part) {
        return new NodeContext(
                execution.ofParallel(node), scope.part(part), new Branch(scope.journal()), streams, state);
    }

    /** A part of this node with a branch of its own, such as its edge. */
    NodeContext unit(String part) {
        return new NodeContext(execution, scope.part(part), new Branch(scope.journal()), streams, state);
    }

    /** A recorded model call whose reply goes only to the code that made it. */
    Message.Assistant callModel(String name, Prompt prompt, @Nullable Consumer<String> text) {
        return steps.named(name, () -> {
            if (scope.get(name) instanceof Step.Done(JsonNode result)) {
                Message.Assistant recorded = Json.convert(result, Message.Assistant.class);
                if (text != null && !recorded.text().isEmpty()) text.accept(recorded.text());
                return recorded;
            }
            ModelSteps.Generated reply = modelSteps.call(name, prompt, text);
            execution.input().reasoning().put(reply.message(), reply.reasoning());
            scope.record(name, done(reply.message()));
            scope.journal().commitSoon();
            return reply.message();
        });
    }

    @Override
    public String id() {
        return execution.input().runId().replaceFirst("/.*", "");
    }

    @Override
    public Requester caller() {
        return execution.input().dependencies().requester();
    }

    @Override
    public String instructions(String name) {
        return execution.agent().instructions(name);
    }

    @Override
    public ModelOptions callerOptions() {
        return execution.input().callerOptions();
    }

    @Override
    public Credentials credentials() {
        return execution.input().dependencies().credentials();
    }

    @Override
    public void say(String text) {
        steps.unnamed(text, (name, step) -> {
            if (!Text.isBlank(text)) add(List.of(message(name, new Message.Assistant(text), Audience.ALL, step, null)));
        });
    }

    @Override
    public void note(Message message) {
        steps.unnamed("", (name, step) -> add(List.of(message(name, message, Audience.MODELS, step, null))));
    }

    @Override
    public void report(ToolRun finished) {
        steps.unnamed("", (name, _) -> scope.journal().add(new JournalEntry.ToolReported(finished, scope.full(name))));
    }

    @Override
    public Message.Assistant reply(String name, Prompt prompt) {
        return steps.named(name, () -> {
            if (scope.get(name) instanceof Step.Done(JsonNode result))
                return Json.convert(result, Message.Assistant.class);
            ModelSteps.Generated reply = modelSteps.reply(name, prompt, streams);
            add(List.of(message(name, reply.message(), Audience.ALL, done(reply.message()), reply.reasoning())));
            scope.journal().commitSoon();
            return reply.message();
        });
    }

    @Override
    public Message.Assistant plan(String name, Prompt prompt, Consumer<Message.Assistant> check) {
        return steps.named(name, () -> {
            var entries = new ArrayList<JournalEntry>();
            ModelOptions.Format format = prompt.options().format();
            ModelSteps.Generated reply = scope.get(name) instanceof Step.Done(JsonNode result)
                    ? new ModelSteps.Generated(Json.convert(result, Message.Assistant.class), null)
                    : modelSteps.plan(name, prompt, streams, check);
            Message.Assistant message = reply.message();
            // Text that accompanies a tool call would corrupt a JSON output, so only models see it.
            String aside = format == null || message.toolCalls().isEmpty() ? "" : message.text();
            if (!(scope.get(name) instanceof Step.Done)) {
                var shown = new Message.Assistant(aside.isEmpty() ? message.text() : "", List.of(), message.grounds());
                entries.add(
                        shown.text().isEmpty() && shown.grounds() == null
                                ? new JournalEntry.StepRecorded(scope.full(name), done(message))
                                : message(name, shown, Audience.ALL, done(message), null));
            }
            if (!message.toolCalls().isEmpty()) {
                var calls = new Message.Assistant(aside, message.toolCalls());
                steps.anchorAt(name + "#calls");
                steps.unnamed(
                        "",
                        (note, step) -> entries.add(message(note, calls, Audience.MODELS, step, reply.reasoning())));
            }
            add(entries);
            scope.journal().commit();
            return message;
        });
    }

    private static Step done(Object result) {
        return new Step.Done(Json.tree(result));
    }

    @Override
    public <T extends Record> T model(String name, Prompt prompt, Class<T> type) {
        return steps.named(
                name,
                () -> scope.get(name) instanceof Step.Done(JsonNode result)
                        ? Json.convert(result, type)
                        : new JsonReplies(modelSteps, scope).record(name, prompt, type));
    }

    @Override
    public <P extends Record, A> A ask(Question<P, A> question, P payload) {
        return consult(question, payload).value();
    }

    @Override
    public <P extends Record, A> Question.Answered<A> consult(Question<P, A> question, P payload) {
        return steps.question(question.type(), name -> {
            Question.Posed posed = question.pose(payload);
            return new QuestionSteps(scope, branch).consult(name, question, posed, () -> ask(posed));
        });
    }

    @Override
    public void sleep(String name, Duration duration) {
        requireNonNull(duration, "duration");
        var _ = steps.await("sleep", name, step -> {
            new WaitSteps(scope).sleep(step, name, duration);
            return step;
        });
    }

    @Override
    public <T> Optional<T> awaitSignal(String name, Class<T> type, Duration timeout) {
        requireNonNull(timeout, "timeout");
        return steps.await("signal", name, step -> new WaitSteps(scope).awaitSignal(step, name, type, timeout));
    }

    @Override
    public <T> T step(String name, Class<T> type, Callable<T> read) {
        return steps.named(
                name,
                () -> copyOf(
                        scope.get(name) instanceof Step.Done(JsonNode result)
                                ? result
                                : effects().read(name, read),
                        type));
    }

    @Override
    public <T> T effect(String name, Class<T> type, Effect<T> effect) {
        return effect(name, "", type, effect);
    }

    @Override
    public <T> T effect(String name, String detail, Class<T> type, Effect<T> effect) {
        return perform(name, detail, type, effect, false);
    }

    @Override
    public <T> T idempotentEffect(String name, Class<T> type, Effect<T> effect) {
        return perform(name, "", type, effect, true);
    }

    private <T> T perform(String name, String detail, Class<T> type, Effect<T> effect, boolean idempotent) {
        return steps.named(name, () -> {
            String key = keyOf(name);
            execution.effectKeys().add(key);
            return copyOf(
                    scope.get(name) instanceof Step.Done(JsonNode result)
                            ? result
                            : effects().perform(new EffectSteps.Unconfirmed(name, key, detail), effect, idempotent),
                    type);
        });
    }

    EffectSteps effects() {
        return new EffectSteps(scope, execution.input().dependencies().traces(), this::ask, !branch.isToolCall);
    }

    /** The node gets a copy, since what is recorded is shared with readers. */
    private static <T> T copyOf(JsonNode recorded, Class<T> type) {
        return Json.convert(recorded.deepCopy(), type);
    }

    String keyOf(String name) {
        return Digests.of(execution.input().runId(), Integer.toString(execution.number()), scope.full(name))
                .substring(0, 32);
    }

    @Override
    public RunContext part(String name) {
        return steps.group(name, () -> internalPart(name));
    }

    @Override
    public <T> List<T> together(String name, List<? extends Function<RunContext, T>> branches) {
        return steps.group(name, () -> {
            branch.beginStep();
            List<Branch> forks = branches.stream().map(_ -> branch.fork()).toList();
            try {
                return ParallelRunner.run(IntStream.range(0, branches.size())
                        .<Supplier<T>>mapToObj(i -> () -> {
                            Branch fork = forks.get(i);
                            var context = new NodeContext(
                                    execution, scope.part(name).part(Integer.toString(i)), fork, false, state);
                            T result = fork.run(() -> branches.get(i).apply(context));
                            fork.returned();
                            return result;
                        })
                        .toList());
            } finally {
                branch.join(forks);
            }
        });
    }

    @Override
    public String delegate(String name, String agent, String message, ObjectNode inputs) {
        // Counted even when its failure is replayed, so that every replay treats earlier failures alike.
        branch.countQuestion();
        return steps.named(name, () -> {
            if (scope.get(name) instanceof Step.Rejected(String problem, String code))
                throw new RunFailure(requireNonNull(code), problem);
            return new Delegation(execution, scope.part(name + Checkpoint.DELEGATED), keyOf(name))
                    .run(agent, message, inputs);
        });
    }

    private JournalEntry message(
            String name, Message message, Audience audience, Step step, @Nullable JsonNode reasoning) {
        return new JournalEntry.MessageAdded(execution.node(), message, audience, scope.full(name), step, reasoning);
    }

    private void add(List<JournalEntry> entries) {
        execution.append(scope.journal(), entries);
    }

    /** Reports what this node did. {@code began} is a reading of {@link System#nanoTime}. */
    NodeReport report(Map<String, Object> written, List<Message> messages, long began) {
        var values = new HashMap<>(written);
        values.values()
                .removeIf(
                        value -> AgentState.MARK_FOR_RESET.equals(value) || AgentState.MARK_FOR_REMOVAL.equals(value));
        return new NodeReport(
                execution().node(),
                KeyCodec.encode(values),
                List.copyOf(messages),
                List.copyOf(execution().effectKeys()),
                Duration.ofNanos(System.nanoTime() - began).toMillis());
    }
}
