package dev.holdpoint.worker;

import dev.holdpoint.api.Credentials;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.runtime.CompiledAgent;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.thread.Turn;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;

/** The workers of one replica, at most one for a thread. */
final class RunningTurns {
    private final ThreadRepository repository;
    private final JobFactory jobs;
    private final Tasks tasks;
    private final Duration leaseTime;
    private final String holder = UUID.randomUUID().toString().substring(0, 13);
    private final ConcurrentMap<ThreadId, Worker> workers = new ConcurrentHashMap<>();

    RunningTurns(ThreadRepository repository, JobFactory jobs, Tasks tasks, Duration leaseTime) {
        this.repository = repository;
        this.jobs = jobs;
        this.tasks = tasks;
        this.leaseTime = leaseTime;
    }

    /** This replica's name in a lease. */
    String holder() {
        return holder;
    }

    Duration leaseTime() {
        return leaseTime;
    }

    void start(ThreadView thread, Credentials credentials, Slot slot) {
        Turn turn = thread.latestTurn().orElseThrow();
        CompiledAgent agent = jobs.agents().of(thread.runOf(turn)).orElseThrow();
        var writer = new JournalWriter(repository, thread, agent.agent().version(), leaseTime, tasks.newLock());
        var worker = new Worker(repository, tasks, thread.id().id(turn.number()), writer, slot);
        // A replaced worker has lost its claim, so stop it.
        Worker replaced = workers.put(thread.id(), worker);
        if (replaced != null) replaced.stop();
        ThreadId id = thread.id();
        worker.start(
                view -> writer.claim().isHeldIn(view)
                        ? Optional.of(jobs.of(view, agent, credentials, slot))
                        : Optional.empty(),
                () -> {
                    workers.remove(id, worker);
                    slot.close();
                });
    }

    boolean contains(ThreadId thread) {
        return workers.containsKey(thread);
    }

    int size() {
        return workers.size();
    }

    void tick() {
        long now = repository.now();
        workers.values().forEach(worker -> worker.tick(now));
    }

    List<Runnable> releasers() {
        return workers.values().stream()
                .<Runnable>map(worker -> worker::release)
                .toList();
    }
}
