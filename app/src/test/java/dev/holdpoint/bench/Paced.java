package dev.holdpoint.bench;

import dev.holdpoint.json.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What an exchange costs when the model speaks at a real pace: a 4 KB prompt, and 300 tokens 20 ms apart. */
final class Paced {
    private static final Duration PACE = Duration.ofMillis(20);
    private static final int CLIENTS = 150;
    private static final int INSTANT_WARM_UP = 3_000;
    private static final int WARM_UP = 450;
    private static final int MEASURED = 750;

    private Paced() {}

    static void run(Stage stage) throws Exception {
        double floor;
        try (Subject baseline = Subject.baseline(stage)) {
            warm(stage, baseline);
            floor = cpu(baseline, 0);
        }
        for (String store : Subject.STORES) {
            try (Subject subject = Subject.on(store, stage)) {
                warm(stage, subject);
                if (subject.redis().isPresent()) onRedis(subject, floor);
                else onSqlite(subject, floor);
            }
        }
    }

    private static void warm(Stage stage, Subject subject) throws IOException {
        stage.model.pace = Duration.ZERO;
        subject.warmedBy(Exchange.RUNS, INSTANT_WARM_UP);
        stage.model.pace = PACE;
        drive(subject, WARM_UP);
    }

    private static void onRedis(Subject subject, double floor) throws IOException {
        long memory = subject.redisInfo("used_memory");
        long commands = subject.redisInfo("total_commands_processed");
        long input = subject.redisInfo("total_net_input_bytes");
        double cpu = subject.redis().orElseThrow().cpuMillis();
        cpu(subject, floor);
        System.out.printf(
                "redis    %d bytes stored, %d commands, %d bytes in and %.1f ms of Redis's CPU each%n",
                (subject.redisInfo("used_memory") - memory) / MEASURED,
                (subject.redisInfo("total_commands_processed") - commands) / MEASURED,
                (subject.redisInfo("total_net_input_bytes") - input) / MEASURED,
                (subject.redis().orElseThrow().cpuMillis() - cpu) / MEASURED);
    }

    /** The file lags behind its write-ahead log by about as much at both ends. */
    private static void onSqlite(Subject subject, double floor) throws IOException {
        long size = Files.size(subject.data().resolve("holdpoint.db"));
        cpu(subject, floor);
        System.out.printf(
                "sqlite   %d bytes stored each%n",
                (Files.size(subject.data().resolve("holdpoint.db")) - size) / MEASURED);
    }

    private static double cpu(Subject subject, double floor) throws IOException {
        double before = subject.cpuMillis();
        List<Double> gaps = drive(subject, MEASURED);
        double each = (subject.cpuMillis() - before) / MEASURED;
        System.out.printf(
                "%-8s %.1f ms of CPU each, %.2f times the baseline; between a reader's batches, p50 %.0f ms and p99 %.0f ms%n",
                subject.name(),
                each,
                floor == 0 ? 1 : each / floor,
                Stage.percentile(gaps, 0.5),
                Stage.percentile(gaps, 0.99));
        return each;
    }

    /** Returns the times between the chunks of each reply. */
    private static List<Double> drive(Subject subject, int count) throws IOException {
        Queue<Double> gaps = new ConcurrentLinkedQueue<>();
        Load.of(subject, CLIENTS, count, server -> {
                    var last = new AtomicLong();
                    String run = Exchange.start(server, Json.text(code()));
                    Exchange.follow(server, run, chunk -> {
                        if (last.get() != 0) gaps.add(Stage.millisSince(last.get()));
                        if (last.get() != 0 || chunk.contains(StandInModel.FIRST_TOKEN)) last.set(System.nanoTime());
                    });
                    Exchange.finish(server, run);
                })
                .withoutErrors();
        return List.copyOf(gaps);
    }

    /** Each prompt differs, so that no store gains from having seen it before. */
    private static String code() {
        var random = ThreadLocalRandom.current();
        return Stream.generate(() -> "    total_%04x = price(item, %d) * quantity  # one line\n"
                        .formatted(random.nextInt(1 << 16), random.nextInt(256)))
                .limit(72)
                .collect(Collectors.joining("", "def total(item, quantity):\n", ""));
    }
}
