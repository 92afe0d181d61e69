package dev.holdpoint.bench;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** What a warm server adds to each exchange. */
final class Throughput {
    static final int WARM_UP = 8_000;

    private static final int MEASURED = 4_000;
    private static final int ALONE = 1_500;

    private Throughput() {}

    static void cpu(Stage stage) throws Exception {
        double floor;
        try (Subject baseline = Subject.baseline(stage)) {
            floor = cpu(baseline, Exchange.RUNS, 0);
        }
        for (String store : Subject.STORES) {
            try (Subject subject = Subject.on(store, stage)) {
                for (Exchange exchange : Exchange.values()) cpu(subject, exchange, floor);
            }
        }
    }

    private static double cpu(Subject subject, Exchange exchange, double floor) throws IOException {
        double before = subject.warmedBy(exchange, WARM_UP).cpuMillis();
        Load load = Load.of(subject, Subject.CLIENTS, MEASURED, exchange::run).withoutErrors();
        double each = (subject.cpuMillis() - before) / MEASURED;
        System.out.printf(
                "%-8s %-9s %.2f ms of CPU each, %.1f times the baseline; %.0f a second, p50 %.0f ms%n",
                subject.name(),
                exchange,
                each,
                floor == 0 ? 1 : each / floor,
                load.perSecond(),
                Stage.percentile(load.millis(), 0.5));
        return each;
    }

    static void firstToken(Stage stage) throws Exception {
        List<Double> floor;
        try (Subject baseline = Subject.baseline(stage)) {
            floor = firstTokens(baseline, Exchange.RUNS);
        }
        System.out.printf(
                "baseline           p50 %.1f ms, p99 %.1f ms%n",
                Stage.percentile(floor, 0.5), Stage.percentile(floor, 0.99));
        for (String store : Subject.STORES) {
            try (Subject subject = Subject.on(store, stage)) {
                for (Exchange exchange : Exchange.values()) {
                    List<Double> times = firstTokens(subject, exchange);
                    System.out.printf(
                            "%-8s %-9s adds %.1f ms at p50, and %.1f ms at p99%n",
                            store,
                            exchange,
                            Stage.percentile(times, 0.5) - Stage.percentile(floor, 0.5),
                            Stage.percentile(times, 0.99) - Stage.percentile(floor, 0.99));
                }
            }
        }
    }

    /** From the first byte of the request to the model's own first token. */
    private static List<Double> firstTokens(Subject subject, Exchange exchange) throws IOException {
        var times = new ArrayList<Double>();
        Load.of(subject.warmedBy(exchange, WARM_UP / 2), 1, ALONE, server -> {
                    long began = System.nanoTime();
                    int before = times.size();
                    exchange.run(server, chunk -> {
                        if (times.size() == before && chunk.contains(StandInModel.FIRST_TOKEN))
                            times.add(Stage.millisSince(began));
                    });
                })
                .withoutErrors();
        return times;
    }
}
