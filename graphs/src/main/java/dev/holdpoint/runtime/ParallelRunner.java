package dev.holdpoint.runtime;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.Supplier;

/** Runs branches in parallel and waits for all of them, so that none writes after its node has ended. */
final class ParallelRunner {
    private ParallelRunner() {}

    /** A lost lease takes priority over a failure, and a failure over waits, which all begin together. */
    static <T> List<T> run(List<Supplier<T>> branches) {
        List<Future<T>> ended;
        // If this thread is interrupted, closing interrupts the branches, and still waits for them.
        try (ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
            ended = branches.stream().map(branch -> threads.submit(branch::get)).toList();
        }
        List<Throwable> thrown = ended.stream()
                .filter(branch -> branch.state() == Future.State.FAILED)
                .map(Future::exceptionNow)
                .toList();
        if (Thread.interrupted()
                || thrown.stream()
                        .anyMatch(cause -> cause instanceof Suspension suspension
                                && suspension.outcome() instanceof Outcome.Abandoned))
            throw new Suspension(new Outcome.Abandoned());
        var waits = new LinkedHashMap<String, Wait>();
        for (Throwable cause : thrown) {
            if (cause instanceof Suspension suspension && suspension.outcome() instanceof Outcome.Paused paused)
                waits.putAll(paused.waits());
            else if (cause instanceof Suspension failed) throw failed;
            else if (cause instanceof RuntimeException failure) throw failure;
            else throw new Suspension(new Outcome.Failed(cause));
        }
        if (!waits.isEmpty()) throw new Suspension(new Outcome.Paused(waits));
        return ended.stream().map(Future::resultNow).toList();
    }
}
