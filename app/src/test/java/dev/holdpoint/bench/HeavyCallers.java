package dev.holdpoint.bench;

import dev.holdpoint.json.Json;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The load of the heavy benchmark: callers who start large background responses, and then poll each to its end. */
final class HeavyCallers implements AutoCloseable {
    static final String TOOL_AGENT = "reader";
    static final int RESULT_BYTES = 8_500_000;
    static final int CALLS_IN_A_RUN = 4;

    private static final int CALLERS = 4;
    private static final Duration RETRY = Duration.ofMillis(500);

    /** Together they are 1,360 MB, which is twice the launcher's heap. */
    enum Kind {
        PROMPT(400, 850_000),
        IMAGE(40, 8_500_000),
        TOOLS(20, CALLS_IN_A_RUN * RESULT_BYTES);

        final int runs;
        final int bytes;

        Kind(int runs, int bytes) {
            this.runs = runs;
            this.bytes = bytes;
        }
    }

    final AtomicInteger acknowledged = new AtomicInteger();
    /** Replies of 503 to a request that starts a run. */
    final AtomicInteger refused = new AtomicInteger();
    /** Requests that got no reply, because the server was down or hung up. */
    final AtomicInteger unanswered = new AtomicInteger();

    final AtomicInteger finished = new AtomicInteger();
    /** Why each run failed, was lost, or got a refusal other than 503. */
    final Queue<String> failures = new ConcurrentLinkedQueue<>();

    private final List<Kind> work = new ArrayList<>();
    private final ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor();
    private final Supplier<Subject> subject;

    /** {@code subject} gives the current server, which changes at each restart. */
    HeavyCallers(Supplier<Subject> subject) {
        this.subject = subject;
        for (Kind kind : Kind.values()) work.addAll(Collections.nCopies(kind.runs, kind));
        Collections.shuffle(work, new Random(1));
    }

    /** The value of HOLDPOINT_API_KEYS. */
    static String keys() {
        return IntStream.range(0, CALLERS)
                .mapToObj(i -> "caller" + i + ":" + keyOf(i))
                .collect(Collectors.joining(","));
    }

    private static String keyOf(int run) {
        return "benchmark-key-of-caller-" + run % CALLERS;
    }

    int runs() {
        return work.size();
    }

    boolean areDone() {
        return threads.isTerminated();
    }

    void start() {
        IntStream.range(0, CALLERS).forEach(caller -> threads.execute(() -> call(caller)));
        threads.shutdown();
    }

    private void call(int caller) {
        try {
            var ids = new ArrayList<String>();
            for (int run = caller; run < work.size(); run += CALLERS) {
                try {
                    ids.add(Exchange.valueOf("id", send(run, "POST", "/responses", bodyOf(run))));
                    acknowledged.incrementAndGet();
                } catch (Connection.Refused refusal) {
                    failures.add("not accepted: " + refusal.getMessage());
                }
            }
            for (String id : ids) follow(caller, id);
        } catch (InterruptedException givenUp) {
            // The report shows the runs that are left.
        }
    }

    private void follow(int caller, String id) throws InterruptedException {
        try {
            while (true) {
                var response =
                        Json.parse(send(caller, "GET", "/responses/" + id, "")).orElseThrow();
                String status = response.path("status").asText();
                if (status.equals("queued") || status.equals("in_progress")) {
                    Thread.sleep(RETRY);
                    continue;
                }
                if (status.equals("completed")
                        && response.path("output").toString().contains(" w63")) finished.incrementAndGet();
                else failures.add(status + ": " + response.path("error"));
                return;
            }
        } catch (Connection.Refused refusal) {
            failures.add("lost: " + refusal.getMessage());
        }
    }

    /** Repeats the request, under one idempotency key, until it gets a reply other than 503. */
    private String send(int run, String method, String path, String body)
            throws Connection.Refused, InterruptedException {
        while (true) {
            try (Connection server = subject.get().connect()) {
                return server.with("Authorization", "Bearer " + keyOf(run))
                        .with("Idempotency-Key", "run-" + run)
                        .send(method, path, body, _ -> {});
            } catch (Connection.Refused refusal) {
                if (refusal.status != 503) throw refusal;
                if (method.equals("POST")) refused.incrementAndGet();
            } catch (IOException e) {
                unanswered.incrementAndGet();
            }
            Thread.sleep(RETRY);
        }
    }

    private String bodyOf(int run) {
        Kind kind = work.get(run);
        return Json.text(
                switch (kind) {
                    case PROMPT -> request("code_review", noise(run, kind.bytes));
                    case IMAGE ->
                        request(
                                "assistant",
                                List.of(Map.of(
                                        "role",
                                        "user",
                                        "content",
                                        List.of(
                                                Map.of("type", "input_text", "text", "What is this?"),
                                                Map.of(
                                                        "type",
                                                        "input_image",
                                                        "image_url",
                                                        "data:image/png;base64," + noise(run, kind.bytes))))));
                    case TOOLS -> request(TOOL_AGENT, "Export the rows.");
                });
    }

    private static Map<String, Object> request(String agent, Object input) {
        return Map.of("model", agent, "background", true, "input", input);
    }

    /** Random and different for each run, so that neither compression nor sharing equal content lightens the load. */
    private static String noise(int run, int length) {
        byte[] bytes = new byte[length / 4 * 3];
        new SplittableRandom(run).nextBytes(bytes);
        return Base64.getEncoder().encodeToString(bytes);
    }

    @Override
    public void close() {
        threads.shutdownNow();
        threads.close();
    }
}
