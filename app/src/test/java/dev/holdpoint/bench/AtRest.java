package dev.holdpoint.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentLinkedDeque;

/** What a server costs when nothing is running. */
final class AtRest {
    private static final int FEW = 1_000;
    private static final int MANY = 100_000;
    private static final int STORED = 2_000;
    private static final int LAUNCHES = 7;
    private static final Duration IDLE = Duration.ofSeconds(20);

    private AtRest() {}

    static void paused(Stage stage) throws Exception {
        asking(stage);
        sleeping(stage);
    }

    static void sleeping(Stage stage) throws Exception {
        Map<String, String> agents =
                Map.of("HOLDPOINT_AGENTS_DIR", Sleeper.installIn(stage.folder()).toString());
        for (String store : Subject.STORES) {
            try (Subject subject = Subject.on(store, stage, agents)) {
                int started = 0;
                for (int count : List.of(FEW, MANY)) {
                    Load.of(
                                    subject,
                                    Subject.CLIENTS,
                                    count - started,
                                    server -> Exchange.require(
                                            server.post(
                                                    "/runs?wait=60",
                                                    "{\"graph_id\": \"sleeper\", \"input\": {\"message\": \"Go\"}}"),
                                            "\"status\":\"waiting\""))
                            .withoutErrors();
                    started = count;
                    System.out.printf("%-8s %6d sleeping: %s%n", store, count, idle(subject));
                }
            }
        }
    }

    private static void asking(Stage stage) throws Exception {
        for (String store : Subject.STORES) {
            try (Subject subject = Subject.on(store, stage).warmedBy(Exchange.RUNS, 2 * Throughput.WARM_UP)) {
                System.out.printf("%-8s      0 paused: %s%n", store, idle(subject));
                var runs = new ConcurrentLinkedDeque<String>();
                for (int count : List.of(FEW, MANY)) {
                    var answering = new ArrayList<Double>();
                    var listing = new ArrayList<Double>();
                    // The first rounds warm these paths up.
                    for (int round = 0; round < 6; round++) {
                        Load.of(
                                        subject,
                                        Subject.CLIENTS,
                                        count + 500 - runs.size(),
                                        server -> runs.add(Exchange.pause(server, _ -> {})))
                                .withoutErrors();
                        answering.add(median(subject, server -> Exchange.finish(server, runs.remove())));
                        listing.add(median(
                                subject,
                                server -> Exchange.require(server.get("/questions?status=open"), "\"has_more\":true")));
                    }
                    System.out.printf(
                            "%-8s %6d paused: %s; an answer %.2f ms, a list %.2f ms%n",
                            store,
                            count,
                            idle(subject),
                            Stage.percentile(answering.subList(3, 6), 0.5),
                            Stage.percentile(listing.subList(3, 6), 0.5));
                }
            }
        }
    }

    private static double median(Subject subject, Load.Task task) throws IOException {
        return Stage.percentile(Load.of(subject, 1, 500, task).withoutErrors().millis(), 0.5);
    }

    private static String idle(Subject subject) throws IOException, InterruptedException {
        Thread.sleep(IDLE.dividedBy(2));
        double before = subject.cpuMillis();
        Thread.sleep(IDLE);
        double share = (subject.cpuMillis() - before) / IDLE.toMillis();
        return "%.1f MB of heap, %.1f%% of a core when idle".formatted(subject.heapMegabytes(), 100 * share);
    }

    static void storage(Stage stage) throws Exception {
        for (String store : Subject.STORES) {
            for (Exchange exchange : Exchange.values()) {
                try (Subject subject = Subject.on(store, stage)) {
                    subject.warmedBy(exchange, STORED);
                    if (subject.redis().isPresent()) {
                        System.out.printf(
                                "redis    %-9s %d bytes each; %.1f scripts and %.1f reads, %.0f commands with those inside scripts, %d bytes in and %d out, %.2f ms of Redis's CPU%n",
                                exchange,
                                subject.redisInfo("used_memory") / STORED,
                                each(subject, "cmdstat_evalsha"),
                                each(subject, "cmdstat_hmget"),
                                each(subject, "total_commands_processed"),
                                subject.redisInfo("total_net_input_bytes") / STORED,
                                subject.redisInfo("total_net_output_bytes") / STORED,
                                subject.redis().get().cpuMillis() / STORED);
                    } else {
                        subject.server().stop();
                        System.out.printf(
                                "sqlite   %-9s %d bytes each%n",
                                exchange, Files.size(subject.data().resolve("holdpoint.db")) / STORED);
                    }
                }
            }
        }
        longConversation(stage);
    }

    private static double each(Subject subject, String field) throws IOException {
        return (double) subject.redisInfo(field) / STORED;
    }

    /** Both stores are given the same commits. Redis's log counts their bytes exactly, where SQLite writes whole pages. */
    private static void longConversation(Stage stage) throws IOException, InterruptedException {
        try (Subject subject = Subject.on("redis", stage).warmedBy(Exchange.RESPONSES, 500);
                Connection server = subject.connect()) {
            for (int turn = 1; turn <= 500; turn++) {
                long before = turn == 5 || turn == 500 ? subject.redisInfo("aof_current_size") : -1;
                Exchange.require(
                        server.post("/responses", "{\"conversation\": \"long\", \"input\": \"Go on\"}"), " w63");
                if (before >= 0)
                    System.out.printf(
                            "turn %d of a conversation writes %d bytes%n",
                            turn, subject.redisInfo("aof_current_size") - before);
            }
        }
    }

    /** From starting the launcher to the end of a whole answer from the model. */
    static void launch(Stage stage) throws Exception {
        for (String store : Subject.STORES) {
            var times = new ArrayList<Double>();
            long rss = 0;
            for (int i = 0; i < LAUNCHES; i++) {
                try (Subject subject = Subject.on(store, stage);
                        Connection server = subject.connect()) {
                    Exchange.require(server.post("/responses", "{\"input\": \"Hello\"}"), " w63");
                    times.add(Stage.millisSince(subject.server().began()));
                    if (i > 0) continue;
                    Thread.sleep(IDLE.dividedBy(2));
                    rss = subject.rssMegabytes();
                }
            }
            System.out.printf(
                    "%-8s first answer after %.2f s (median of %d); %d MB when idle%n",
                    store, Stage.percentile(times, 0.5) / 1_000, LAUNCHES, rss);
        }
    }
}
