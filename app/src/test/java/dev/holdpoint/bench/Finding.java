package dev.holdpoint.bench;

import java.io.IOException;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;

/** How long a filtered list takes, with few runs and with many. */
final class Finding {
    private static final int FEW = 1_000;
    private static final int MANY = Integer.parseInt(System.getenv().getOrDefault("BENCH_RUNS", "100000"));
    private static final int RARE = 40;
    private static final int REQUESTS = 100;
    private static final String FULL = "\"has_more\":true";

    private Finding() {}

    static void run(Stage stage) throws Exception {
        for (String store : Subject.STORES) {
            try (Subject subject = Subject.on(store, stage)) {
                fill(subject, 0, FEW);
                Instant early = Instant.now();
                Map<String, Double> withFew = times(subject, FEW, early);
                fill(subject, FEW, MANY);
                times(subject, MANY, early)
                        .forEach((name, millis) -> System.out.printf(
                                "%-8s %-28s %6.2f ms with %d runs, %6.2f ms with %d: %.2f times%n",
                                store, name, withFew.get(name), FEW, millis, MANY, millis / withFew.get(name)));
            }
        }
    }

    /** Regions and shifts alternate together. A fixed number of the new runs, evenly spread, get the rare value {@code to}. */
    private static void fill(Subject subject, int from, int to) throws IOException {
        var next = new AtomicInteger(from);
        int gap = (to - from) / RARE / 2 * 2;
        Load.of(subject, Subject.CLIENTS, to - from, server -> {
                    int i = next.getAndIncrement();
                    boolean even = i % 2 == 0;
                    String run = """
                            {"graph_id": "code_review", "input": {"code_snippet": "x"},
                             "metadata": {"order": %d, "region": "%s", "shift": "%s", "rare_among": %d}}""".formatted(i, even ? "eu" : "us", even ? "day" : "night", i % gap == 0 ? to : 0);
                    Exchange.require(server.post("/runs?wait=60", run), "\"status\":\"interrupted\"");
                })
                .withoutErrors();
    }

    private static Map<String, Double> times(Subject subject, int count, Instant early) throws IOException {
        String rare = "metadata.rare_among=" + count;
        var times = new LinkedHashMap<String, Double>();
        for (String list : List.of("runs", "questions")) {
            String path = "/" + list + "?";
            times.put(list, median(subject, path, FULL));
            times.put(list + ", one order", median(subject, path + "metadata.order=500", "\"order\":500"));
            times.put(list + ", common value", median(subject, path + "metadata.region=eu", FULL));
            times.put(list + ", common and rare", median(subject, path + "metadata.region=eu&" + rare, FULL));
            times.put(list + ", owner and time", median(subject, path + "owner=anonymous&until=" + early, FULL));
        }
        times.put(
                "runs, values that never meet",
                median(subject, "/runs?metadata.region=eu&metadata.shift=night", "\"data\":[]", REQUESTS / 20));
        return times;
    }

    private static double median(Subject subject, String path, String expected) throws IOException {
        return median(subject, path, expected, REQUESTS);
    }

    /** The first two of three rounds warm the path up. */
    private static double median(Subject subject, String path, String expected, int requests) throws IOException {
        List<Double> millis = Load.of(subject, 1, 3 * requests, server -> Exchange.require(server.get(path), expected))
                .withoutErrors()
                .millis();
        return Stage.percentile(millis.subList(2 * requests, 3 * requests), 0.5);
    }
}
