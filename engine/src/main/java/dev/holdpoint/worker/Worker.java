package dev.holdpoint.worker;

import static java.util.Objects.requireNonNullElse;

import dev.holdpoint.api.CutShortException;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.history.CallEncoder;
import dev.holdpoint.report.ModelExchange;
import dev.holdpoint.report.StackTraces;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.runtime.Audience;
import dev.holdpoint.runtime.CompiledAgent;
import dev.holdpoint.runtime.ExecutionInput;
import dev.holdpoint.runtime.Journal;
import dev.holdpoint.runtime.JournalEntry;
import dev.holdpoint.runtime.Outcome;
import dev.holdpoint.runtime.Spans;
import dev.holdpoint.runtime.Suspension;
import dev.holdpoint.thread.Failure;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Sizes;
import dev.holdpoint.thread.StoredMessage;
import dev.holdpoint.transition.PauseWording;
import dev.holdpoint.transition.WorkerTransitions;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs one turn under one claim, and serves as the journal of its graph execution. */
final class Worker implements Journal {
    private static final Logger LOG = LoggerFactory.getLogger(Worker.class);

    private final ThreadRepository repository;
    private final Tasks tasks;
    private final Id turn;
    private final JournalWriter writer;
    private final Slot slot;
    private final AtomicBoolean flushing = new AtomicBoolean();
    private volatile boolean stopped;
    private volatile boolean changedByOthers;
    private volatile boolean streaming;
    private final AtomicInteger pendingCommits = new AtomicInteger();
    private final List<Message> said = new CopyOnWriteArrayList<>();
    private volatile Observer.TurnObserver observer = Observer.TurnObserver.NONE;
    private volatile Optional<CallEncoder> calls = Optional.empty();
    private volatile Runnable interrupt = () -> {};

    Worker(ThreadRepository repository, Tasks tasks, Id turn, JournalWriter writer, Slot slot) {
        this.slot = slot;
        this.repository = repository;
        this.tasks = tasks;
        this.turn = turn;
        this.writer = writer;
    }

    record Job(
            CompiledAgent agent,
            PauseWording wording,
            Observer.TurnObserver observer,
            ExecutionInput input,
            Optional<CallEncoder> calls) {}

    /** {@code job} is empty if the claim is lost. */
    void start(Function<ThreadView, Optional<Job>> job, Runnable whenDone) {
        Runnable unwatch = repository.watch(turn.thread(), version -> {
            if (!writer.wrote(version)) changedByOthers = true;
        });
        interrupt = tasks.start(() -> {
            try {
                // A turn keeps its claim at a pause if one of its questions was answered while it ran, or a wait is
                // already over.
                Optional<Job> next;
                do {
                    next = retryWhileStoreIsDown(() -> repository.readFrom(writer.thread(), job));
                    next.ifPresent(this::run);
                } while (next.isPresent() && !stopped && writer.claim().isHeldIn(writer.thread()));
            } catch (Suspension lost) {
                // The worker was stopped or lost its claim, and has nothing more to write.
            } catch (RuntimeException e) {
                // The lease will expire. If every worker that takes over fails too, the run fails.
                LOG.error("The worker of turn {} broke down: {}", turn, StackTraces.withoutMessages(e));
            } finally {
                stopped = true;
                unwatch.run();
                whenDone.run();
            }
        });
    }

    private void run(Job job) {
        observer = job.observer();
        calls = job.calls();
        Outcome outcome = job.agent().run(job.input(), this);
        // End the trace before the last commit, so that it is complete when a caller sees the turn end.
        observer.end(stopped ? new Outcome.Abandoned() : outcome, List.copyOf(said));
        nextAction(outcome, job).ifPresentOrElse(next -> store(next, false), () -> stopped = true);
    }

    @Override
    public Spans spans() {
        return observer;
    }

    private Optional<WorkerTransitions.NextAction> nextAction(Outcome outcome, Job job) {
        if (stopped) return Optional.empty();
        return switch (outcome) {
            case Outcome.Abandoned _ -> Optional.empty();
            case Outcome.Completed _ -> Optional.of(new WorkerTransitions.NextAction.Complete());
            case Outcome.Paused paused ->
                Optional.of(new WorkerTransitions.NextAction.Pause(
                        paused, said.isEmpty() ? "" : said.getLast().text(), job.wording()));
            case Outcome.Failed(Throwable cause) ->
                Optional.of(new WorkerTransitions.NextAction.Fail(
                        failure(cause, job.input().dependencies().traces())));
        };
    }

    private Failure failure(Throwable cause, StackTraces traces) {
        if (cause instanceof RunFailure known) {
            return new Failure(
                    known.code(),
                    requireNonNullElse(known.getMessage(), known.code()),
                    known instanceof CutShortException);
        }
        LOG.error("The agent of turn {} threw: {}", turn, traces.of(cause));
        return new Failure(
                "agent_error",
                "The agent failed with " + cause.getClass().getSimpleName() + ". "
                        + StackTraces.ownMessage(cause)
                                .map(message -> message + " ")
                                .orElse("")
                        + "The server's log says where.");
    }

    @Override
    public void add(JournalEntry entry) {
        if (stopped) return;
        write(entry);
        slot.add(
                switch (entry) {
                    case JournalEntry.MessageAdded added
                    when !(added.message() instanceof Message.Assistant) -> Sizes.of(added.message());
                    case JournalEntry.EffectCompleted effect -> Sizes.of(effect.result());
                    default -> 0;
                });
        if (entry instanceof JournalEntry.MessageAdded whole && whole.audience() != Audience.MODELS)
            said.add(whole.message());
        boolean firstToken = entry instanceof JournalEntry.TextStreamed && !streaming;
        streaming = entry instanceof JournalEntry.TextStreamed;
        if (!firstToken) return;
        observer.firstToken();
        flushAsync();
    }

    @Override
    public void addAll(List<JournalEntry> entries) {
        writer.together(() -> entries.forEach(this::add));
    }

    @Override
    public void observe(ModelExchange exchange) {
        calls.ifPresent(encoder -> writer.together(() -> add(encoder.encode(exchange))));
    }

    /** One lock gives messages the same order in the encoder as in the thread. */
    private void write(JournalEntry entry) {
        writer.together(() -> {
            writer.add(entry);
            if (entry instanceof JournalEntry.MessageAdded added)
                calls.ifPresent(
                        encoder -> encoder.add(new StoredMessage(added.message(), turn.number(), added.audience())));
        });
    }

    @Override
    public void commit() {
        store(new WorkerTransitions.NextAction.Continue(), false);
    }

    @Override
    public void commitSoon() {
        if (stopped) throw new Suspension(new Outcome.Abandoned());
        pendingCommits.incrementAndGet();
    }

    @Override
    public void awaitPendingCommits() {
        int pending = pendingCommits.get();
        if (pending == 0) return;
        commit();
        pendingCommits.compareAndSet(pending, 0);
    }

    @Override
    public void commitBeforeEffect() {
        store(new WorkerTransitions.NextAction.Continue(), true);
    }

    private void store(WorkerTransitions.NextAction next, boolean replicated) {
        if (!retryWhileStoreIsDown(() -> writer.send(next, replicated))) stopped = true;
        if (stopped) throw new Suspension(new Outcome.Abandoned());
    }

    /** Retries the call while the store is down, until the worker is stopped. */
    private <T> T retryWhileStoreIsDown(Supplier<T> call) {
        while (!stopped) {
            try {
                return call.get();
            } catch (RequestException unavailable) {
                if (!tasks.backOff()) break;
            }
        }
        throw new Suspension(new Outcome.Abandoned());
    }

    /** Flushes buffered entries, renews the lease, and detects a cancel or a takeover. */
    void tick(long now) {
        if (changedByOthers || writer.needsFlush(now) || writer.needsRenewal(now)) flushAsync();
    }

    private void flushAsync() {
        if (stopped || !flushing.compareAndSet(false, true)) return;
        var _ = tasks.start(() -> {
            try {
                if (!stopped && !(stillHeld() && writer.send(new WorkerTransitions.NextAction.Continue(), false)))
                    stop();
            } catch (RequestException unavailable) {
                var _ = tasks.backOff();
            } finally {
                flushing.set(false);
            }
        });
    }

    private boolean stillHeld() {
        if (!changedByOthers) return true;
        changedByOthers = false;
        return repository.read(turn.thread(), List.of(), writer.claim()::isHeldIn);
    }

    /** Interrupts the turn, including any model call, and writes nothing more. */
    void stop() {
        stopped = true;
        interrupt.run();
    }

    /** Stops, commits the buffered entries, and releases the turn so that another replica can claim it at once. */
    void release() {
        stop();
        try {
            var _ = writer.send(new WorkerTransitions.NextAction.Release(), false);
        } catch (RequestException unavailable) {
            LOG.warn("Turn {} could not be handed back, and will go on when its lease runs out.", turn);
        }
    }
}
