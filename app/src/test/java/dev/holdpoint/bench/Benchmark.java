package dev.holdpoint.bench;

import java.util.LinkedHashMap;
import java.util.List;

/** The benchmarks, which scripts/bench runs. They need only the JDK and the jar. docs/performance.md has their methods. */
public final class Benchmark {
    interface Part {
        void run(Stage stage) throws Exception;
    }

    private Benchmark() {}

    public static void main(String[] names) throws Exception {
        var parts = new LinkedHashMap<String, Part>();
        parts.put("paced", Paced::run);
        parts.put("cpu", Throughput::cpu);
        parts.put("first-token", Throughput::firstToken);
        parts.put("burst", Crowds::burst);
        parts.put("streams", Crowds::streams);
        parts.put("overload", Crowds::overload);
        parts.put("heavy", Heavy::run);
        parts.put("paused", AtRest::paused);
        parts.put("finding", Finding::run);
        parts.put("storage", AtRest::storage);
        parts.put("launch", AtRest::launch);
        parts.put("oncall", OncallBench::run);
        parts.put("docs", DocsBench::run);
        List<String> chosen = List.copyOf(names.length == 0 ? parts.keySet() : List.of(names));
        parts.put("soak", Endurance::run);
        parts.put("sleeping", AtRest::sleeping);
        if (!parts.keySet().containsAll(List.of(names))) {
            System.err.println("Choose from: " + String.join(" ", parts.keySet()));
            System.exit(2);
        }
        for (String name : chosen) {
            System.out.println("== " + name);
            try (var stage = new Stage()) {
                parts.get(name).run(stage);
            }
        }
        System.exit(0);
    }
}
