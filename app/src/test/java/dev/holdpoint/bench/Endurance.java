package dev.holdpoint.bench;

import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Gatherers;
import java.util.stream.Stream;

/** A steady load on both stores at once, with threads being deleted as fast as they are made. */
final class Endurance {
    private static final int MINUTES = Integer.parseInt(System.getenv().getOrDefault("BENCH_MINUTES", "30"));
    private static final int CLIENTS = 4;
    private static final int EACH_MINUTE = 2_000;

    private Endurance() {}

    static void run(Stage stage) throws Exception {
        var subjects = new ArrayList<Subject>();
        for (String store : Subject.STORES) subjects.add(Subject.on(store, stage, Map.of("HOLDPOINT_RETENTION", "1m")));
        stage.model.delay = Duration.ofMillis(60_000L * CLIENTS / EACH_MINUTE - 20);
        long began = System.nanoTime();
        for (int round = 1; Stage.millisSince(began) < MINUTES * 60_000.0; round++) {
            Exchange exchange = round % 2 == 0 ? Exchange.RUNS : Exchange.RESPONSES;
            List<Load> loads = subjects.stream()
                    .gather(Gatherers.mapConcurrent(
                            subjects.size(), subject -> Load.of(subject, CLIENTS, EACH_MINUTE, exchange::run)))
                    .toList();
            for (Load load : loads) load.withoutErrors();
            for (Subject subject : subjects) {
                try (Stream<Path> descriptors = Files.list(subject.server().proc("fd"))) {
                    System.out.printf(
                            "%-8s minute %4.1f, %d exchanges: %.1f MB of heap, %d MB in all, %d threads, %d file descriptors%n",
                            subject.name(),
                            Stage.millisSince(began) / 60_000,
                            round * EACH_MINUTE,
                            subject.heapMegabytes(),
                            subject.rssMegabytes(),
                            subject.server().status("Threads"),
                            descriptors.count());
                }
            }
        }
    }
}
