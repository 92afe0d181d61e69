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
import dev.holdpoint.api.RunContext;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.api.Text;
import dev.holdpoint.api.ToolRun;
import dev.holdpoint.json.Digests;
import dev.holdpoint.json.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.bsc.langgraph4j.RunnableConfig;
import org.jspecify.annotations.Nullable;

/** One visit to a node, or one part of it: replays the steps that are on record, and records the rest. */
final class Visit implements RunContext {
    /** The steps that Holdpoint adds have a '#' in their names, which keeps them apart from an author's. */
    private static final Pattern NAME = Pattern.compile("[^#\\p{Cntrl}]{1,200}");

    private final Whole whole;
    private final Scope scope;
    private final boolean streams;
    private final ModelSteps modelSteps;
    private final Set<String> names = ConcurrentHashMap.newKeySet();
    private final AtomicInteger unnamed = new AtomicInteger();

    /**
     * What all parts of a visit share.
     *
     * @param earlier the conversation as it stood when this pass reached the node
     * @param said the messages that this pass of the node has added for the graph
     */
    record Whole(
            CompiledAgent agent,
            String node,
            int number,
            PassInput input,
            List<Message> earlier,
            List<Message> said,
            List<String> effectKeys) {
        List<Message> conversation() {
            return Stream.concat(earlier.stream(), said.stream()).toList();
        }
    }

    Visit(
            CompiledAgent agent,
            String node,
            Checkpoint checkpoint,
            PassInput input,
            List<Message> earlier,
            Journal journal) {
        this(
                new Whole(
                        agent,
                        node,
                        checkpoint.visit(),
                        input,
                        earlier,
                        new CopyOnWriteArrayList<>(),
                        new CopyOnWriteArrayList<>()),
                new Scope("", checkpoint.steps(), journal),
                true);
    }

    private Visit(Whole whole, Scope scope, boolean streams) {
        this.whole = whole;
        this.scope = scope;
        this.streams = streams;
        this.modelSteps = new ModelSteps(this);
    }

    Whole whole() {
        return whole;
    }

    Scope scope() {
        return scope;
    }

    /** False while other branches may be adding to the conversation. */
    boolean runsAlone() {
        return streams;
    }

    /** A part for steps that Holdpoint itself adds. Its name may hold a '#'. */
    Visit internalPart(String name) {
        return new Visit(whole, scope.part(name), streams);
    }

    /** For one of the nodes that this visit runs in parallel. */
    Visit branch(String node) {
        return new Visit(
                new Whole(
                        whole.agent(),
                        node,
                        whole.number(),
                        whole.input(),
                        whole.earlier(),
                        whole.said(),
                        new CopyOnWriteArrayList<>()),
                scope.part(node),
                false);
    }

    /** The config with which a node gets this as its context. */
    RunnableConfig in(RunnableConfig config) {
        return config.updateMetadata(Map.of(RunContext.class.getName(), this));
    }

    @Override
    public String instructions(String name) {
        return whole.agent().instructions(name);
    }

    @Override
    public ModelOptions callerOptions() {
        return whole.input().callerOptions();
    }

    @Override
    public Credentials credentials() {
        return whole.input().surroundings().credentials();
    }

    @Override
    public void say(String text) {
        once().filter(_ -> !Text.isBlank(text))
                .ifPresent(name -> add(name, new Message.Assistant(text), Fact.Hearers.ALL, Step.DONE));
    }

    @Override
    public void note(Message message) {
        once().ifPresent(name -> add(name, message, Fact.Hearers.MODELS, Step.DONE));
    }

    @Override
    public void report(ToolRun finished) {
        once().ifPresent(name -> scope.journal().add(new Fact.Reported(finished, scope.full(name))));
    }

    /** The name for a step that is known by its place, or nothing if that step is on record. */
    private Optional<String> once() {
        return Optional.of("say#" + unnamed.incrementAndGet()).filter(name -> scope.get(name) == null);
    }

    @Override
    public Message.Assistant reply(String name, Prompt prompt) {
        if (claim(name) instanceof Step.Done(JsonNode result)) return Json.convert(result, Message.Assistant.class);
        ModelSteps.Generated reply = modelSteps.reply(name, prompt, streams);
        add(List.of(said(name, reply.message(), Fact.Hearers.ALL, done(reply.message()), reply.reasoning())));
        scope.journal().commitSoon();
        return reply.message();
    }

    @Override
    public Message.Assistant plan(String name, Prompt prompt, Consumer<Message.Assistant> check) {
        var facts = new ArrayList<Fact>();
        ModelOptions.Format format = prompt.options().format();
        ModelSteps.Generated reply;
        if (claim(name) instanceof Step.Done(JsonNode result)) {
            reply = new ModelSteps.Generated(Json.convert(result, Message.Assistant.class), null);
        } else {
            reply = format == null
                    ? modelSteps.reply(name, prompt, streams)
                    : new JsonReplies(modelSteps, scope).answerOrCalls(name, prompt, format);
            check.accept(reply.message());
        }
        Message.Assistant message = reply.message();
        // Words that come with a call would spoil an output that must be JSON, so only models get them.
        String aside = format == null || message.toolCalls().isEmpty() ? "" : message.text();
        if (!(scope.get(name) instanceof Step.Done)) {
            var shown = new Message.Assistant(aside.isEmpty() ? message.text() : "", List.of(), message.grounds());
            facts.add(
                    shown.text().isEmpty() && shown.grounds() == null
                            ? new Fact.Recorded(scope.full(name), done(message))
                            : said(name, shown, Fact.Hearers.ALL, done(message), null));
        }
        if (!message.toolCalls().isEmpty()) {
            var calls = new Message.Assistant(aside, message.toolCalls());
            once().ifPresent(step -> facts.add(said(step, calls, Fact.Hearers.MODELS, Step.DONE, reply.reasoning())));
        }
        add(facts);
        scope.journal().commit();
        return message;
    }

    private static Step done(Object result) {
        return new Step.Done(Json.tree(result));
    }

    @Override
    public <T extends Record> T model(String name, Prompt prompt, Class<T> type) {
        if (claim(name) instanceof Step.Done(JsonNode result)) return Json.convert(result, type);
        return new JsonReplies(modelSteps, scope).record(name, prompt, type);
    }

    @Override
    public <P extends Record, A> A ask(Question<P, A> question, P payload) {
        return consult(question, payload).value();
    }

    @Override
    public <P extends Record, A> Question.Answered<A> consult(Question<P, A> question, P payload) {
        if (!(claim(question.type()) instanceof Step.Done(JsonNode answer)))
            throw scope.pause(question.type(), question.pose(payload));
        return new Question.Answered<>(
                question.answer(answer),
                scope.get(question.type() + Checkpoint.COMMENT) instanceof Step.Done(JsonNode comment)
                        ? Optional.of(comment.asText())
                        : Optional.empty());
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
        Step recorded = claim(name);
        String key = keyOf(name);
        whole.effectKeys().add(key);
        JsonNode outcome = recorded instanceof Step.Done(JsonNode result)
                ? result
                : new EffectSteps(scope).perform(new EffectSteps.Unconfirmed(name, key, detail), effect, idempotent);
        // The node gets a copy, since what is recorded is shared with readers.
        return Json.convert(outcome.deepCopy(), type);
    }

    private String keyOf(String name) {
        return Digests.of(whole.input().runId(), Integer.toString(whole.number()), scope.full(name))
                .substring(0, 32);
    }

    @Override
    public RunContext part(String name) {
        var _ = claim(name);
        return internalPart(name);
    }

    @Override
    public <T> List<T> together(String name, List<? extends Function<RunContext, T>> branches) {
        var _ = claim(name);
        return Branches.run(IntStream.range(0, branches.size())
                .<Supplier<T>>mapToObj(i -> () ->
                        branches.get(i).apply(new Visit(whole, scope.part(name).part(Integer.toString(i)), false)))
                .toList());
    }

    @Override
    public String delegate(String name, String agent, String message, ObjectNode inputs) {
        // The node may have gone on from the failure, so a replay must meet it too.
        if (claim(name) instanceof Step.Rejected(String problem, String code))
            throw new RunFailure(requireNonNull(code), problem);
        try {
            return new Delegation(whole, scope.part(name + Checkpoint.DELEGATED), keyOf(name))
                    .run(agent, message, inputs);
        } catch (RunFailure e) {
            scope.record(name, new Step.Rejected(String.valueOf(e.getMessage()), e.code()));
            throw e;
        }
    }

    private void add(String name, Message message, Fact.Hearers hearers, Step step) {
        add(List.of(said(name, message, hearers, step, null)));
    }

    private Fact said(String name, Message message, Fact.Hearers hearers, Step step, @Nullable JsonNode reasoning) {
        return new Fact.Said(whole.node(), message, hearers, scope.full(name), step, reasoning);
    }

    private void add(List<Fact> facts) {
        // Under one lock, so that parallel branches reach the graph's messages and the store's in the same order.
        synchronized (whole.said()) {
            for (Fact fact : facts) {
                if (!(fact instanceof Fact.Said said)) continue;
                whole.said().add(said.message());
                whole.input().reasoning().put(said.message(), said.reasoning());
            }
            scope.journal().addAll(facts);
        }
    }

    /** Takes a name for this visit, and gives what is on record under it. */
    private @Nullable Step claim(String name) {
        if (!NAME.matcher(name).matches())
            throw new RunFailure("agent_error", "A step's name needs 1 to 200 characters, and no '#': " + name);
        if (!names.add(name))
            throw new RunFailure(
                    "agent_error", "The node " + whole.node() + " used the step name \"" + name + "\" twice.");
        return scope.get(name);
    }
}
