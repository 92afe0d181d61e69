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
import dev.holdpoint.json.Digests;
import dev.holdpoint.json.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.bsc.langgraph4j.RunnableConfig;
import org.bsc.langgraph4j.action.AsyncNodeActionWithConfig;
import org.jspecify.annotations.Nullable;

/** One visit to a node, or one part of it: replays the steps that are on record, and records the rest. */
final class NodeContext implements RunContext {
    /** The steps that Holdpoint adds have a '#' in their names, which keeps them apart from an author's. */
    private static final Pattern NAME = Pattern.compile("[^#\\p{Cntrl}]{1,200}");

    private static final Pattern FORMAT_1_MESSAGE = Pattern.compile("(^|#/)say#\\d+$");

    private final NodeExecution execution;
    private final Scope scope;
    private final Branch branch;
    private final boolean streams;
    private final ModelSteps modelSteps;
    private final Set<String> names = ConcurrentHashMap.newKeySet();
    private final Map<String, Integer> counts = new ConcurrentHashMap<>();
    /** The last named step and how it stands, from which the steps that have no name are numbered. */
    private volatile String anchor = "";

    /**
     * What all parts of a visit share.
     *
     * @param earlier the conversation as it stood when this pass reached the node
     * @param said the messages that this pass of the node has added for the graph
     */
    record NodeExecution(
            CompiledAgent agent,
            String node,
            int number,
            ExecutionInput input,
            List<Message> earlier,
            List<Message> said,
            List<String> effectKeys) {
        List<Message> conversation() {
            return Stream.concat(earlier.stream(), said.stream()).toList();
        }
    }

    NodeContext(
            CompiledAgent agent,
            String node,
            Checkpoint checkpoint,
            ExecutionInput input,
            List<Message> earlier,
            Journal journal) {
        this(
                new NodeExecution(
                        agent,
                        node,
                        checkpoint.visit(),
                        input,
                        earlier,
                        new CopyOnWriteArrayList<>(),
                        new CopyOnWriteArrayList<>()),
                new Scope("", checkpoint.steps(), journal),
                new Branch(journal),
                true);
    }

    private NodeContext(NodeExecution execution, Scope scope, Branch branch, boolean streams) {
        this.execution = execution;
        this.scope = scope;
        this.branch = branch;
        this.streams = streams;
        this.modelSteps = new ModelSteps(this);
    }

    Branch branch() {
        return branch;
    }

    /** Runs a node's action with this as its context. */
    Map<String, Object> runNode(AsyncNodeActionWithConfig<State> action, State state, RunnableConfig config) {
        try {
            Map<String, Object> written = branch.run(() -> action.apply(
                            state, config.updateMetadata(Map.of(RunContext.class.getName(), this)))
                    .join());
            branch.endPartialReply("");
            return written;
        } catch (RuntimeException | Suspension thrown) {
            if (GraphExecution.outcomeOf(thrown) instanceof Outcome.Failed(Throwable cause)) branch.nodeFailed(cause);
            throw thrown;
        }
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
        return new NodeContext(execution, scope.part(name), branch, streams);
    }

    /** For one of the nodes that this visit runs in parallel. */
    NodeContext parallelNode(String node) {
        return new NodeContext(
                new NodeExecution(
                        execution.agent(),
                        node,
                        execution.number(),
                        execution.input(),
                        execution.earlier(),
                        execution.said(),
                        new CopyOnWriteArrayList<>()),
                scope.part(node),
                new Branch(scope.journal()),
                false);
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
        once(text, (name, step) -> {
            if (!Text.isBlank(text)) add(List.of(said(name, new Message.Assistant(text), Audience.ALL, step, null)));
        });
    }

    @Override
    public void note(Message message) {
        once("", (name, step) -> add(List.of(said(name, message, Audience.MODELS, step, null))));
    }

    @Override
    public void report(ToolRun finished) {
        once("", (name, _) -> scope.journal().add(new JournalEntry.ToolReported(finished, scope.full(name))));
    }

    /**
     * Runs a step that has no name, unless it is on record. It is numbered from the named step before it and the path there,
     * so one that only some passes make cannot take the place of a later one. A visit that format 1 began numbers them all
     * from its start.
     */
    private void once(String saying, BiConsumer<String, Step> action) {
        var _ = branch.call(() -> {
            branch.proceed(saying);
            boolean fromStart = scope.recorded().keySet().stream().anyMatch(FORMAT_1_MESSAGE.asPredicate());
            String series = fromStart ? "say#" : anchor + "#say" + Integer.toHexString(branch.path()) + ".";
            String name = series + counts.merge(series, 1, Integer::sum);
            if (scope.get(name) == null) action.accept(name, fromStart ? Step.DONE : new Step.Marked());
            return name;
        });
    }

    /** Runs a named step, or throws again what it threw on an earlier pass. */
    private <T> T named(String name, Supplier<T> body) {
        return branch.call(() -> {
            claim(name);
            branch.beginStep();
            Step.Failed recorded = scope.get(name + Branch.FAILED) instanceof Step.Failed failed ? failed : null;
            branch.actOnAnswers();
            int path = branch.path();
            anchor = name + "#within";
            try {
                if (recorded != null)
                    throw Failures.restore(
                            recorded, execution.agent().agent().getClass().getClassLoader());
                T result = body.get();
                anchor = name;
                branch.resetPath(path);
                return result;
            } catch (RuntimeException thrown) {
                anchor = name;
                branch.resetPath(path);
                branch.failed(scope.full(name), thrown, recorded);
                throw thrown;
            }
        });
    }

    private void claim(String name) {
        if (!NAME.matcher(name).matches())
            throw new RunFailure("agent_error", "A step's name needs 1 to 200 characters, and no '#': " + name);
        if (!names.add(name))
            throw new RunFailure(
                    "agent_error", "The node " + execution.node() + " used the step name \"" + name + "\" twice.");
    }

    @Override
    public Message.Assistant reply(String name, Prompt prompt) {
        return named(name, () -> {
            if (scope.get(name) instanceof Step.Done(JsonNode result))
                return Json.convert(result, Message.Assistant.class);
            ModelSteps.Generated reply = modelSteps.reply(name, prompt, streams);
            add(List.of(said(name, reply.message(), Audience.ALL, done(reply.message()), reply.reasoning())));
            scope.journal().commitSoon();
            return reply.message();
        });
    }

    @Override
    public Message.Assistant plan(String name, Prompt prompt, Consumer<Message.Assistant> check) {
        return named(name, () -> {
            var entries = new ArrayList<JournalEntry>();
            ModelOptions.Format format = prompt.options().format();
            ModelSteps.Generated reply = scope.get(name) instanceof Step.Done(JsonNode result)
                    ? new ModelSteps.Generated(Json.convert(result, Message.Assistant.class), null)
                    : modelSteps.plan(name, prompt, streams, check);
            Message.Assistant message = reply.message();
            // Words that come with a call would spoil an output that must be JSON, so only models get them.
            String aside = format == null || message.toolCalls().isEmpty() ? "" : message.text();
            if (!(scope.get(name) instanceof Step.Done)) {
                var shown = new Message.Assistant(aside.isEmpty() ? message.text() : "", List.of(), message.grounds());
                entries.add(
                        shown.text().isEmpty() && shown.grounds() == null
                                ? new JournalEntry.StepRecorded(scope.full(name), done(message))
                                : said(name, shown, Audience.ALL, done(message), null));
            }
            if (!message.toolCalls().isEmpty()) {
                var calls = new Message.Assistant(aside, message.toolCalls());
                anchor = name + "#calls";
                once("", (note, step) -> entries.add(said(note, calls, Audience.MODELS, step, reply.reasoning())));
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
        return named(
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
        return branch.call(() -> {
            int count = counts.merge(question.type(), 1, Integer::sum);
            if (count == 1) claim(question.type());
            branch.beginStep();
            branch.countQuestion();
            String name = count == 1 ? question.type() : question.type() + "#ask" + count;
            anchor = name;
            return new QuestionSteps(scope, branch).consult(name, question, payload);
        });
    }

    @Override
    public <T> T step(String name, Class<T> type, Callable<T> read) {
        return named(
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
        return named(name, () -> {
            String key = keyOf(name);
            execution.effectKeys().add(key);
            return copyOf(
                    scope.get(name) instanceof Step.Done(JsonNode result)
                            ? result
                            : effects().perform(new EffectSteps.Unconfirmed(name, key, detail), effect, idempotent),
                    type);
        });
    }

    private EffectSteps effects() {
        return new EffectSteps(scope, execution.input().dependencies().traces());
    }

    /** The node gets a copy, since what is recorded is shared with readers. */
    private static <T> T copyOf(JsonNode recorded, Class<T> type) {
        return Json.convert(recorded.deepCopy(), type);
    }

    private String keyOf(String name) {
        return Digests.of(execution.input().runId(), Integer.toString(execution.number()), scope.full(name))
                .substring(0, 32);
    }

    @Override
    public RunContext part(String name) {
        return branch.call(() -> {
            claim(name);
            anchor = name;
            return internalPart(name);
        });
    }

    @Override
    public <T> List<T> together(String name, List<? extends Function<RunContext, T>> branches) {
        return branch.call(() -> {
            claim(name);
            branch.beginStep();
            List<Branch> forks = branches.stream().map(_ -> branch.fork()).toList();
            anchor = name + Branch.FAILED;
            try {
                List<T> results = ParallelRunner.run(IntStream.range(0, branches.size())
                        .<Supplier<T>>mapToObj(i -> () -> {
                            Branch fork = forks.get(i);
                            var context =
                                    new NodeContext(execution, scope.part(name).part(Integer.toString(i)), fork, false);
                            T result = fork.run(() -> branches.get(i).apply(context));
                            fork.returned();
                            return result;
                        })
                        .toList());
                anchor = name;
                return results;
            } finally {
                branch.join(forks);
            }
        });
    }

    @Override
    public String delegate(String name, String agent, String message, ObjectNode inputs) {
        // Counted also when its failure is replayed, so that every pass judges earlier failures alike.
        branch.countQuestion();
        return named(name, () -> {
            if (scope.get(name) instanceof Step.Rejected(String problem, String code))
                throw new RunFailure(requireNonNull(code), problem);
            return new Delegation(execution, scope.part(name + Checkpoint.DELEGATED), keyOf(name))
                    .run(agent, message, inputs);
        });
    }

    private JournalEntry said(
            String name, Message message, Audience audience, Step step, @Nullable JsonNode reasoning) {
        return new JournalEntry.MessageAdded(execution.node(), message, audience, scope.full(name), step, reasoning);
    }

    private void add(List<JournalEntry> entries) {
        // Under one lock, so that parallel branches reach the graph's messages and the store's in the same order.
        synchronized (execution.said()) {
            for (JournalEntry entry : entries) {
                if (!(entry instanceof JournalEntry.MessageAdded added)) continue;
                execution.said().add(added.message());
                execution.input().reasoning().put(added.message(), added.reasoning());
            }
            scope.journal().addAll(entries);
        }
    }
}
