package dev.holdpoint.worker;

import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.service.UsageTotals;
import dev.holdpoint.thread.RequestException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Drives an engine in real time, from start-up to the end of its drain. */
public final class EngineLoop {
    private static final Logger LOG = LoggerFactory.getLogger(EngineLoop.class);
    private static final Duration TICK = Duration.ofMillis(20);
    private static final Duration POLL = Duration.ofMillis(400);
    /** An outage expires every lease. Their holders get this long to renew before this replica takes any over. */
    private static final Duration AFTER_OUTAGE = Duration.ofSeconds(1);

    private final Engine engine;
    private final ThreadRepository repository;
    private final UsageTotals usageTotals;
    private final List<Thread> loops;
    private boolean storeDown;

    public EngineLoop(Engine engine, ThreadRepository repository, UsageTotals usageTotals) {
        this.usageTotals = usageTotals;
        this.engine = engine;
        this.repository = repository;
        engine.recover();
        engine.reconcileSchedules();
        // Ticks run on a platform thread, so that many runnable virtual threads cannot delay lease renewals.
        this.loops = List.of(
                Thread.ofPlatform().daemon().name("engine-tick").start(() -> repeat(this::tick)),
                Thread.ofVirtual().name("engine-poll").start(() -> repeat(this::poll)));
    }

    private Duration tick() {
        engine.tick();
        return TICK;
    }

    private Duration poll() {
        try {
            if (!storeDown) {
                usageTotals.store(repository);
                engine.reconcileSchedules();
                return engine.poll() ? TICK : POLL;
            }
            var _ = repository.due(1);
            storeDown = false;
            LOG.info("The store is back.");
            return AFTER_OUTAGE;
        } catch (RequestException unavailable) {
            if (!storeDown && !engine.isDraining()) LOG.warn("The store is down. {}", unavailable.getMessage());
            storeDown = true;
            return POLL;
        }
    }

    private static void repeat(Supplier<Duration> step) {
        try {
            while (true) Thread.sleep(runLoggingFailure(step));
        } catch (InterruptedException stopped) {
            // drain() interrupts this thread to stop it.
        }
    }

    private static Duration runLoggingFailure(Supplier<Duration> step) {
        try {
            return step.get();
        } catch (RuntimeException e) {
            LOG.error("The engine missed a beat", e);
            return POLL;
        }
    }

    /** Lets running turns finish within the grace period, then releases the rest to other replicas. Cancels none. */
    public void drain(Duration grace) throws InterruptedException {
        engine.beginDrain();
        long deadline = System.nanoTime() + grace.toNanos();
        while (engine.running() > 0 && System.nanoTime() - deadline < 0) Thread.sleep(TICK);
        try (ExecutorService together = Executors.newVirtualThreadPerTaskExecutor()) {
            engine.releasers().forEach(together::execute);
        }
        usageTotals.store(repository);
        loops.forEach(Thread::interrupt);
    }
}
