package dev.holdpoint.testing;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Agent;
import dev.holdpoint.api.AnswerForm;
import dev.holdpoint.api.Credentials;
import dev.holdpoint.api.GraphAgent;
import dev.holdpoint.api.Grounds;
import dev.holdpoint.api.Inputs;
import dev.holdpoint.api.Key;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Model;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.Requester;
import dev.holdpoint.api.Vote;
import dev.holdpoint.approval.Ask;
import dev.holdpoint.approval.Screening;
import dev.holdpoint.json.Json;
import dev.holdpoint.report.StackTraces;
import dev.holdpoint.runtime.Audience;
import dev.holdpoint.runtime.Checkpoint;
import dev.holdpoint.runtime.CompiledAgent;
import dev.holdpoint.runtime.ExecutionInput;
import dev.holdpoint.runtime.Journal;
import dev.holdpoint.runtime.JournalEntry;
import dev.holdpoint.runtime.OfflineModel;
import dev.holdpoint.runtime.Outcome;
import dev.holdpoint.runtime.Reasoning;
import dev.holdpoint.runtime.SignalBodies;
import dev.holdpoint.runtime.Step;
import dev.holdpoint.runtime.WaitResolution;
import dev.holdpoint.wait.OpenWait;
import dev.holdpoint.wait.SignalInbox;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.LongStream;

/**
 * One run of an agent, on the test's own thread. As in the server, a paused node is replayed from its first line, on
 * state that has been through JSON.
 */
public final class TestRun {
    private final CompiledAgent agent;
    private final Model model;
    private String id = UUID.randomUUID().toString();
    private final List<Message> messages = new ArrayList<>();
    /** What people were shown. A plain graph's own messages are for models alone. */
    private final List<Message> shown = new ArrayList<>();

    private final List<String> path = new ArrayList<>();
    private final Reasoning reasoning = new Reasoning();
    private final QuestionDeadlines deadlines = new QuestionDeadlines();
    private long now = System.currentTimeMillis();
    private SignalInbox inbox = SignalInbox.EMPTY;
    private List<OpenWait> waits = List.of();
    private Checkpoint checkpoint;
    private Outcome outcome;

    private TestRun(Agent definition, Model model, Inputs inputs, List<Message> opening) {
        this.agent = new CompiledAgent(definition);
        this.model = model;
        this.messages.addAll(opening);
        this.checkpoint = agent.start(definition.initialState(inputs), opening.size());
        this.outcome = execute();
    }

    /** Starts as {@code POST /runs} does, and runs to the first pause or the end. */
    public static TestRun start(Agent agent, Model model, Map<String, ?> input) {
        Inputs inputs = Inputs.of(agent, Json.tree(input));
        return new TestRun(agent, model, inputs, agent.toChat(inputs));
    }

    /** Starts as a chat message does, and runs to the first pause or the end. */
    public static TestRun chat(Agent agent, Model model, String message) {
        String text = agent.clean(message);
        return new TestRun(
                agent, model, agent.fromChat(text, Inputs.of(agent, Json.object())), List.of(new Message.User(text)));
    }

    /** A model that replies with {@link Agent#offlineReply}. */
    public static Model offline(Agent agent) {
        return new OfflineModel(agent);
    }

    /**
     * Answers the open question as a caller would, and runs to the next pause or the end.
     *
     * @throws IllegalArgumentException if the answer does not fit
     */
    public TestRun answer(Object value) {
        return answerAs("anonymous", "", value);
    }

    /** Like {@link #answer}, from the holder of the key with this name, who appears in {@code RunContext.votes}. */
    public TestRun answerAs(String name, Object value) {
        return answerAs(name, "key:" + name, value);
    }

    private TestRun answerAs(String name, String principal, Object value) {
        Map.Entry<String, Question.Posed> open = open();
        AnswerForm form = open.getValue().form();
        JsonNode answer = form.read(Json.tree(value))
                .orElseThrow(() -> new IllegalArgumentException(form.problemWith(Json.tree(value))));
        if (form instanceof AnswerForm.FreeText) messages.add(new Message.User(answer.asText()));
        String comment = form.reasonIn(Json.tree(value)).orElse(null);
        checkpoint = checkpoint.answered(
                open.getKey(),
                open.getValue(),
                new Step.Done(answer),
                comment,
                List.of(new Vote(name, principal, answer, comment, now())));
        deadlines.settled(open.getKey());
        outcome = execute();
        return this;
    }

    /** The run's clock. It starts at the real time, and moves only by {@link #advance}. */
    public Instant now() {
        return Instant.ofEpochMilli(now);
    }

    /**
     * Moves the clock. Each timer or timeout on the way ends at its own time, and the run goes on from it. A question whose
     * deadline passes gets its default answer, or cancels the run if it has none.
     */
    public TestRun advance(Duration duration) {
        if (duration.isNegative()) throw new IllegalArgumentException("The clock cannot go back.");
        long target = now + duration.toMillis();
        while (nextDue() <= target) {
            now = nextDue();
            if (expireQuestions()) {
                var _ = resolveWaits();
                outcome = execute();
            } else {
                outcome = new Outcome.Abandoned();
                waits = List.of();
                deadlines.pausedAt(Map.of(), now);
            }
        }
        now = target;
        return this;
    }

    private long nextDue() {
        return LongStream.concat(waits.stream().mapToLong(OpenWait::until), deadlines.times())
                .min()
                .orElse(Long.MAX_VALUE);
    }

    /** Gives each overdue question its default answer. Returns false if one has none. */
    private boolean expireQuestions() {
        for (String step : deadlines.overdue(now)) {
            Question.Posed posed =
                    requireNonNull(questionsAt(outcome).get(step)).posed();
            Optional<JsonNode> fallback = posed.fallback();
            if (fallback.isEmpty()) return false;
            checkpoint = checkpoint.answered(step, posed, new Step.Done(fallback.get()), null, List.of());
            deadlines.settled(step);
        }
        return true;
    }

    private static Map<String, Ask> questionsAt(Outcome reached) {
        return reached instanceof Outcome.Paused paused ? paused.questions() : Map.of();
    }

    /** Whether the run ended because a question with no default answer passed its deadline. */
    public boolean isCancelled() {
        return outcome instanceof Outcome.Abandoned;
    }

    /**
     * Sends a signal as a caller would. If the run waits for it, it runs to the next pause or the end. If not, the signal is kept.
     *
     * @throws IllegalArgumentException if the run waits for this signal, and the body does not fit
     */
    public TestRun signal(String name, Object body) {
        if (!(outcome instanceof Outcome.Paused)) throw new IllegalStateException("The run has ended: " + outcome);
        var signal = new SignalInbox.Signal(name, Json.mapText(Json.tree(body), agent.agent()::clean), now);
        SignalInbox.problemWithName(name)
                .or(() -> SignalBodies.problemWith(signal, waits, agent))
                .ifPresent(problem -> {
                    throw new IllegalArgumentException(problem);
                });
        inbox = inbox.with(signal);
        if (resolveWaits()) outcome = execute();
        return this;
    }

    /** Whether the run's status is {@code waiting}: it is paused for timers or signals, and for no person. */
    public boolean isWaiting() {
        return outcome instanceof Outcome.Paused paused && paused.questions().isEmpty();
    }

    /** The names of the timers and signals that the run waits for. */
    public List<String> waitsFor() {
        return waits.stream().map(OpenWait::name).toList();
    }

    /** When the first of those timers or timeouts ends. */
    public Instant waitsUntil() {
        return Instant.ofEpochMilli(waits.stream()
                .mapToLong(OpenWait::until)
                .min()
                .orElseThrow(() -> new IllegalStateException("The run waits for no timer or signal: " + outcome)));
    }

    /** Retries a failed run from its last recorded step. */
    public TestRun retry() {
        if (!(outcome instanceof Outcome.Failed)) throw new IllegalStateException("The run has not failed: " + outcome);
        checkpoint = checkpoint.forRetry();
        outcome = execute();
        return this;
    }

    public boolean isComplete() {
        return outcome instanceof Outcome.Completed;
    }

    public Question.Posed question() {
        return open().getValue();
    }

    public Throwable failure() {
        if (outcome instanceof Outcome.Failed(Throwable cause)) return cause;
        throw new IllegalStateException("The run has not failed: " + outcome);
    }

    public <T> Optional<T> value(Key<T> key) {
        return Optional.ofNullable(checkpoint.values().get(key.name())).map(key::read);
    }

    /** The state as {@code state_values} shows it, without the conversation unless the graph keeps its own. */
    public ObjectNode state() {
        return checkpoint.values().deepCopy();
    }

    /** Starts the conversation's next run with a chat message, and runs it to its first pause or its end. */
    public TestRun next(String message) {
        if (outcome instanceof Outcome.Paused) throw new IllegalStateException("The run is paused.");
        inbox = SignalInbox.EMPTY;
        Agent definition = agent.agent();
        String text = definition.clean(message);
        messages.add(new Message.User(text));
        id = id.substring(0, 28) + "%08x".formatted(messages.size());
        checkpoint = agent.start(
                definition.initialState(definition.fromChat(text, Inputs.of(definition, Json.object()))),
                messages.size());
        outcome = execute();
        return this;
    }

    /** The nodes that have finished, in order. */
    public List<String> path() {
        return List.copyOf(path);
    }

    /** What the agent has said, in order. */
    public List<String> said() {
        return (agent.agent() instanceof GraphAgent ? shown : messages)
                .stream()
                        .filter(Message.Assistant.class::isInstance)
                        .map(Message::text)
                        .filter(text -> !text.isEmpty())
                        .toList();
    }

    /** The citations and cards of the last message. */
    public Grounds grounds() {
        return requireNonNullElse(messages.getLast().grounds(), Grounds.NONE);
    }

    private Map.Entry<String, Question.Posed> open() {
        if (outcome instanceof Outcome.Paused paused && !isWaiting()) {
            Map.Entry<String, Ask> first =
                    paused.questions().entrySet().iterator().next();
            return Map.entry(first.getKey(), first.getValue().posed());
        }
        throw new IllegalStateException("The run has no open question: " + outcome);
    }

    /** Returns whether a wait has ended. */
    private boolean resolveWaits() {
        WaitResolution resolution = WaitResolution.of(waits, inbox, now);
        checkpoint = resolution.recordedIn(checkpoint);
        waits = resolution.open();
        inbox = resolution.inbox();
        return resolution.endsAWait();
    }

    private Outcome execute() {
        Outcome reached;
        do {
            reached = executeOnce();
            waits = reached instanceof Outcome.Paused paused
                    ? WaitResolution.begin(paused.waits(), checkpoint, now)
                    : List.of();
        } while (resolveWaits());
        deadlines.pausedAt(questionsAt(reached), now);
        return reached;
    }

    private Outcome executeOnce() {
        var input = new ExecutionInput(
                id,
                checkpoint,
                List.copyOf(messages),
                reasoning,
                ModelOptions.NONE,
                model,
                new ExecutionInput.Dependencies(
                        _ -> Optional.empty(),
                        _ -> model,
                        Credentials.NONE,
                        Requester.ANONYMOUS,
                        StackTraces.WITH_MESSAGES,
                        Screening.NONE,
                        List.of()));
        return agent.run(input, new Journal() {
            @Override
            public synchronized void add(JournalEntry entry) {
                checkpoint = checkpoint.after(entry);
                if (entry instanceof JournalEntry.MessageAdded added && added.audience() != Audience.RELAYED)
                    messages.add(added.message());
                if (entry instanceof JournalEntry.MessageAdded added && added.audience() != Audience.MODELS)
                    shown.add(added.message());
                if (entry instanceof JournalEntry.BranchFinished branch)
                    path.add(branch.report().node());
                if (entry instanceof JournalEntry.NodeFinished finished && finished.report() != null)
                    path.add(finished.report().node());
            }

            @Override
            public void commit() {}
        });
    }
}
