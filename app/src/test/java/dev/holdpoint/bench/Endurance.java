package dev.holdpoint.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Gatherers;
import java.util.stream.Stream;

/** A steady mix of reviews, votes, timers and stock graphs on both stores at once, with threads being deleted as fast as they are made. */
final class Endurance {
    private static final int MINUTES = Integer.parseInt(System.getenv().getOrDefault("BENCH_MINUTES", "30"));
    private static final int CLIENTS = 16;
    private static final int EACH_MINUTE = 1_000;
    private static final Duration INTERVAL = Duration.ofMinutes(1).dividedBy(EACH_MINUTE);
    private static final List<Load.Task> MIX = List.of(
            Exchange.RUNS::run, Exchange.RESPONSES::run, Endurance::vote, Endurance::sleep, Endurance::passGate);

    private Endurance() {}

    static void run(Stage stage) throws Exception {
        stage.model.mount("/desk", exchange -> {
            try (exchange) {
                exchange.getRequestBody().readAllBytes();
                exchange.sendResponseHeaders(200, -1);
            }
        });
        var settings = new HashMap<>(SoakAgents.installIn(stage.folder(), stage.model.url() + "/desk"));
        settings.put("HOLDPOINT_RETENTION", "1m");
        var subjects = new ArrayList<Subject>();
        for (String store : Subject.STORES) subjects.add(Subject.on(store, stage, settings));
        stage.model.pace = Duration.ofMillis(2);
        for (int minute = 1; minute <= MINUTES; minute++) {
            List<Load> loads = subjects.stream()
                    .gather(Gatherers.mapConcurrent(subjects.size(), Endurance::driveForAMinute))
                    .toList();
            for (Load load : loads) load.withoutErrors();
            for (Subject subject : subjects) {
                try (Stream<Path> descriptors = Files.list(subject.server().proc("fd"))) {
                    System.out.printf(
                            "%-8s %d exchanges: %.1f MB of heap, %d MB in all, %d threads, %d file descriptors%n",
                            subject.name(),
                            minute * EACH_MINUTE,
                            subject.heapMegabytes(),
                            subject.rssMegabytes(),
                            subject.server().status("Threads"),
                            descriptors.count());
                }
            }
        }
    }

    private static Load driveForAMinute(Subject subject) {
        var started = new AtomicInteger();
        long began = System.nanoTime();
        return Load.of(subject, CLIENTS, EACH_MINUTE, server -> {
            int number = started.getAndIncrement();
            LockSupport.parkNanos(began + INTERVAL.toNanos() * number - System.nanoTime());
            MIX.get(number % MIX.size()).run(as(SoakAgents.OWNER, server));
        });
    }

    private static Connection as(String name, Connection server) {
        return server.with("Authorization", SoakAgents.authorizationOf(name));
    }

    private static void vote(Connection server) throws IOException {
        String paused = start(server, SoakAgents.VOTED, "interrupted");
        String question = Exchange.valueOf("id", paused.substring(paused.indexOf("\"questions\"")));
        for (String voter : SoakAgents.VOTERS)
            as(voter, server).post("/questions/" + question + "/answer", "{\"value\": true}");
        requireTicket(as(SoakAgents.OWNER, server), paused);
    }

    private static void sleep(Connection server) throws IOException {
        String paused = start(server, SoakAgents.TIMED, "waiting");
        while (server.get(pathOf(paused)).contains("\"status\":\"waiting\""))
            LockSupport.parkNanos(Duration.ofMillis(250).toNanos());
        requireTicket(server, paused);
    }

    private static void passGate(Connection server) throws IOException {
        String paused = start(server, SoakAgents.STOCK, "interrupted");
        server.post(pathOf(paused) + "/resume", "{\"resume_value\": true}");
        requireTicket(server, paused);
    }

    private static String start(Connection server, String agent, String status) throws IOException {
        return Exchange.require(
                server.post("/runs?wait=60", "{\"graph_id\": \"" + agent + "\", \"input\": {\"message\": \"Help\"}}"),
                "\"status\":\"" + status + "\"");
    }

    private static String pathOf(String state) {
        return "/runs/" + Exchange.valueOf("run_id", state);
    }

    private static void requireTicket(Connection server, String paused) throws IOException {
        Exchange.require(server.get(pathOf(paused) + "/state?wait=60"), "\"status\":\"complete\"", "ticket_id");
    }
}
