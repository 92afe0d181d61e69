package dev.holdpoint.engine;

import static java.util.Objects.requireNonNullElse;

import dev.holdpoint.api.CutShortException;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.run.data.Failure;
import dev.holdpoint.run.data.Id;
import dev.holdpoint.run.data.Refusal;
import dev.holdpoint.run.ledger.Ledger;
import dev.holdpoint.run.transition.Work;
import dev.holdpoint.runtime.CompiledAgent;
import dev.holdpoint.runtime.Fact;
import dev.holdpoint.runtime.Halt;
import dev.holdpoint.runtime.Journal;
import dev.holdpoint.runtime.Outcome;
import dev.holdpoint.runtime.PassInput;
import dev.holdpoint.runtime.Spans;
import dev.holdpoint.runtime.Traces;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs one turn under one claim, and is that pass's journal. */
final class Worker implements Journal {
    private static final Logger LOG = LoggerFactory.getLogger(Worker.class);
    /** With the engine's tick, this keeps a token from waiting more than 50 ms. */
    private static final long BATCH_MILLIS = 25;

    private final Ledger ledger;
    private final Tasks tasks;
    private final Id turn;
    private final Batches batches;
    private final AtomicBoolean tending = new AtomicBoolean();
    private volatile boolean stopped;
    private volatile boolean changedByOthers;
    private volatile boolean streaming;
    private final AtomicInteger owedCommits = new AtomicInteger();
    private final List<Message> said = new CopyOnWriteArrayList<>();
    private volatile Observer.Pass observer = Observer.Pass.NONE;
    private volatile Runnable interrupt = () -> {};

    Worker(Ledger ledger, Tasks tasks, Id turn, Batches batches) {
        this.ledger = ledger;
        this.tasks = tasks;
        this.turn = turn;
        this.batches = batches;
    }

    record Job(CompiledAgent agent, Observer.Pass observer, PassInput input) {}

    void start(Supplier<Optional<Job>> job, Capacity capacity, Runnable whenDone) {
        Runnable unwatch = ledger.watch(turn.thread(), version -> {
            if (!batches.wrote(version)) changedByOthers = true;
        });
        interrupt = tasks.start(() -> {
            try {
                capacity.inTurn(() -> patiently(job).ifPresent(this::run));
            } catch (Halt lost) {
                // The run is somebody else's now.
            } catch (RuntimeException e) {
                // The lease will run out, and if every taker meets the same fault the run fails.
                LOG.error("The worker of turn {} broke down: {}", turn, Traces.withoutMessages(e));
            } finally {
                stopped = true;
                unwatch.run();
                whenDone.run();
            }
        });
    }

    private void run(Job job) {
        observer = job.observer();
        Outcome outcome = job.agent().run(job.input(), this);
        // Before the last commit, so that a trace is whole by the time a caller sees the turn's end.
        observer.end(stopped ? new Outcome.Abandoned() : outcome, List.copyOf(said));
        then(outcome, job.input().surroundings().traces()).ifPresent(then -> store(then, false));
    }

    @Override
    public Spans spans() {
        return observer;
    }

    private Optional<Work.Then> then(Outcome outcome, Traces traces) {
        if (stopped) return Optional.empty();
        return switch (outcome) {
            case Outcome.Abandoned _ -> Optional.empty();
            case Outcome.Completed _ -> Optional.of(new Work.Then.Complete());
            case Outcome.Paused paused ->
                Optional.of(new Work.Then.Pause(
                        paused.questions(), said.isEmpty() ? "" : said.getLast().text()));
            case Outcome.Failed(Throwable cause) -> Optional.of(new Work.Then.Fail(failure(cause, traces)));
        };
    }

    private Failure failure(Throwable cause, Traces traces) {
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
                        + Traces.ownMessage(cause).map(message -> message + " ").orElse("")
                        + "The server's log says where.");
    }

    @Override
    public void add(Fact fact) {
        if (stopped) return;
        batches.add(fact);
        if (fact instanceof Fact.Said whole && whole.hearers() != Fact.Hearers.MODELS) said.add(whole.message());
        boolean firstToken = fact instanceof Fact.Streamed && !streaming;
        streaming = fact instanceof Fact.Streamed;
        if (!firstToken) return;
        observer.spoke();
        tendInBackground();
    }

    @Override
    public void addAll(List<Fact> facts) {
        batches.together(() -> facts.forEach(this::add));
    }

    @Override
    public void commit() {
        store(new Work.Then.GoOn(), false);
    }

    @Override
    public void commitSoon() {
        if (stopped) throw new Halt(new Outcome.Abandoned());
        owedCommits.incrementAndGet();
    }

    @Override
    public void commitWhatIsOwed() {
        int owed = owedCommits.get();
        if (owed == 0) return;
        commit();
        owedCommits.compareAndSet(owed, 0);
    }

    @Override
    public void commitBeforeEffect() {
        store(new Work.Then.GoOn(), true);
    }

    private void store(Work.Then then, boolean replicated) {
        if (!patiently(() -> batches.send(then, replicated))) stopped = true;
        if (stopped) throw new Halt(new Outcome.Abandoned());
    }

    /** Waits out a store that is down, for as long as the worker is not stopped. */
    private <T> T patiently(Supplier<T> call) {
        while (!stopped) {
            try {
                return call.get();
            } catch (Refusal unavailable) {
                if (!tasks.backOff()) break;
            }
        }
        throw new Halt(new Outcome.Abandoned());
    }

    /** Sends waiting facts, renews the lease, and notices a cancel or a takeover. */
    void tick(long now) {
        if (changedByOthers || batches.hasFactsFromBefore(now - BATCH_MILLIS) || batches.needsRenewal(now))
            tendInBackground();
    }

    private void tendInBackground() {
        if (stopped || !tending.compareAndSet(false, true)) return;
        var _ = tasks.start(() -> {
            try {
                if (!stopped && !(stillHeld() && batches.send(new Work.Then.GoOn(), false))) stop();
            } catch (Refusal unavailable) {
                var _ = tasks.backOff();
            } finally {
                tending.set(false);
            }
        });
    }

    private boolean stillHeld() {
        if (!changedByOthers) return true;
        changedByOthers = false;
        return ledger.read(turn.thread(), List.of(), batches.claim()::isHeldIn);
    }

    /** Drops the model call, and writes nothing more. */
    void stop() {
        stopped = true;
        interrupt.run();
    }

    /** Stops, keeps the facts so far, and frees the turn for another replica at once. */
    void handBack() {
        stop();
        try {
            var _ = batches.send(new Work.Then.HandBack(), false);
        } catch (Refusal unavailable) {
            LOG.warn("Turn {} could not be handed back, and will go on when its lease runs out.", turn);
        }
    }
}
