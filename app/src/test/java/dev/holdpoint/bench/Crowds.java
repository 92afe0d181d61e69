package dev.holdpoint.bench;

import java.io.IOException;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** Many callers at once. */
final class Crowds {
    private static final int BURST = 1_000;
    private static final int STREAMS = 5_000;
    private static final int BRIEF_WARM_UP = 500;
    private static final Duration SLOW_MODEL = Duration.ofSeconds(2);
    private static final Duration OVERLOAD = Duration.ofSeconds(40);

    private Crowds() {}

    static void burst(Stage stage) throws Exception {
        double[] floor;
        try (Subject baseline = Subject.baseline(stage)) {
            floor = bursts(stage, baseline);
        }
        System.out.printf("baseline %.2f s when new, and %.2f s when warm%n", floor[0], floor[1]);
        for (String store : Subject.STORES) {
            try (Subject subject = Subject.on(store, stage)) {
                double[] seconds = bursts(stage, subject);
                System.out.printf(
                        "%-8s %.2f s when new (%.2f times), and %.2f s when warm (%.2f times), with no errors%n",
                        store, seconds[0], seconds[0] / floor[0], seconds[1], seconds[1] / floor[1]);
            }
        }
    }

    private static double[] bursts(Stage stage, Subject subject) throws IOException {
        return new double[] {burst(stage, subject, BRIEF_WARM_UP), burst(stage, subject, Throughput.WARM_UP)};
    }

    private static double burst(Stage stage, Subject subject, int warmUp) throws IOException {
        subject.warmedBy(Exchange.RUNS, warmUp);
        stage.model.delay = SLOW_MODEL;
        double seconds = Load.of(subject, BURST, BURST, Exchange.RUNS::run)
                .withoutErrors()
                .seconds();
        stage.model.delay = Duration.ZERO;
        return seconds;
    }

    /** Each stream has had its first token, and its model call is open, when the memory is read. */
    static void streams(Stage stage) throws Exception {
        for (String store : Subject.STORES) {
            try (Subject subject = Subject.on(store, stage).warmedBy(Exchange.RUNS, BRIEF_WARM_UP)) {
                var open = new CountDownLatch(STREAMS);
                stage.model.gate = new CompletableFuture<>();
                var load = CompletableFuture.supplyAsync(
                        () -> Load.of(
                                subject,
                                STREAMS,
                                STREAMS,
                                server -> Exchange.RUNS.run(server, chunk -> {
                                    if (chunk.contains(StandInModel.FIRST_TOKEN) && !stage.model.gate.isDone())
                                        open.countDown();
                                })),
                        Thread::startVirtualThread);
                boolean all = open.await(2, TimeUnit.MINUTES);
                double cpu = subject.cpuMillis();
                Thread.sleep(Duration.ofSeconds(20));
                double busy = (subject.cpuMillis() - cpu) / 200;
                long rss = subject.rssMegabytes();
                stage.model.gate.complete(null);
                List<String> errors = load.join().errors();
                System.out.printf(
                        "%-8s %d open at once for 20 s, in %d MB and %.0f%% of a core; peak %d MB; %d errors %s%n",
                        store,
                        all ? STREAMS : STREAMS - open.getCount(),
                        rss,
                        busy,
                        subject.server().status("VmHWM") / 1_024,
                        errors.size(),
                        errors.stream().limit(1).toList());
            }
        }
    }

    /** Exchanges arrive at twice the rate that the server was just seen to carry, whether or not earlier ones have ended. */
    static void overload(Stage stage) throws Exception {
        for (String store : Subject.STORES) {
            try (Subject subject = Subject.on(store, stage).warmedBy(Exchange.RUNS, Throughput.WARM_UP / 2)) {
                double rate = 2
                        * Load.of(subject, Subject.CLIENTS, 3_000, Exchange.RUNS::run)
                                .withoutErrors()
                                .perSecond();
                var refused = new ConcurrentLinkedQueue<Double>();
                var finished = new ConcurrentLinkedQueue<Double>();
                var refusedLate = new ConcurrentLinkedQueue<Double>();
                var finishedLate = new ConcurrentLinkedQueue<Double>();
                var errors = new ConcurrentLinkedQueue<String>();
                var idle = new ConcurrentLinkedDeque<Connection>();
                long began = System.nanoTime();
                try (var threads = Executors.newVirtualThreadPerTaskExecutor()) {
                    for (int i = 0; i < rate * OVERLOAD.toSeconds(); i++) {
                        long due = began + (long) (i * 1e9 / rate);
                        LockSupport.parkNanos(due - System.nanoTime());
                        threads.execute(() -> {
                            try {
                                Connection kept = idle.pollFirst();
                                Connection server = kept == null ? subject.connect() : kept;
                                boolean accepted = offer(server);
                                (accepted ? finished : refused).add(Stage.millisSince(due));
                                if (due - began > OVERLOAD.toNanos() * 3 / 4)
                                    (accepted ? finishedLate : refusedLate).add(Stage.millisSince(due));
                                idle.addFirst(server);
                            } catch (IOException e) {
                                errors.add(e.toString());
                            }
                        });
                    }
                }
                for (Connection server : idle) server.close();
                System.out.printf(
                        "%-8s in the last quarter: %d refused %s, %d finished %s%n",
                        store, refusedLate.size(), spread(refusedLate), finishedLate.size(), spread(finishedLate));
                System.out.printf(
                        "%-8s %.0f a second for %d s: %d refused %s, %d finished %s, %d accepted and not finished %s; peak %d MB%n",
                        store,
                        rate,
                        OVERLOAD.toSeconds(),
                        refused.size(),
                        spread(refused),
                        finished.size(),
                        spread(finished),
                        errors.size(),
                        errors.stream().limit(1).toList(),
                        subject.server().status("VmHWM") / 1_024);
            }
        }
    }

    /** Returns false if it was refused at its start. */
    private static boolean offer(Connection server) throws IOException {
        String run;
        try {
            run = Exchange.start(server);
        } catch (Connection.Refused refusal) {
            if (refusal.status == 503) return false;
            throw refusal;
        }
        Exchange.follow(server, run, _ -> {});
        Exchange.finish(server, run);
        return true;
    }

    private static String spread(Collection<Double> millis) {
        List<Double> all = List.copyOf(millis);
        return all.isEmpty()
                ? ""
                : "(p50 %.0f ms, p99 %.0f ms)".formatted(Stage.percentile(all, 0.5), Stage.percentile(all, 0.99));
    }
}
