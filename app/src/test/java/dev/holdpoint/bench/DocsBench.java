package dev.holdpoint.bench;

import dev.holdpoint.api.Library;
import dev.holdpoint.api.Passage;
import dev.holdpoint.azure.Tokens;
import dev.holdpoint.config.DocsSettings;
import dev.holdpoint.config.Environment;
import dev.holdpoint.config.TelemetrySettings;
import dev.holdpoint.search.Libraries;
import dev.holdpoint.search.Reading;
import dev.holdpoint.telemetry.Logs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeSet;

/** Indexes PostgreSQL 15's manual, at its size and at ten times that, and searches it with model-labelled questions. */
final class DocsBench {
    private static final Path QUESTIONS = Path.of("app/src/test/resources/postgresql-questions.tsv");
    private static final Path TUNING = Path.of("app/src/test/resources/postgresql-tuning-questions.tsv");
    private static final int ROUNDS = 20;
    private static final Path MINILM = Path.of("app/src/bench/minilm").toAbsolutePath();

    /** {@code pages} are those that answer it. */
    private record Labelled(String question, List<String> pages) {}

    private DocsBench() {}

    static void run(Stage stage) throws Exception {
        Path manual = Path.of(System.getenv().getOrDefault("BENCH_DOCS", "/usr/share/doc/postgresql-doc-15/html"));
        if (!Files.isDirectory(manual)) {
            System.out.println("skipped: install Debian's postgresql-doc-15, or set BENCH_DOCS to its html folder");
            return;
        }
        Logs.configure(Optional.of(TelemetrySettings.LogFormat.TEXT));
        List<Labelled> questions = labelled(QUESTIONS);
        for (int copies : List.of(1, 10)) {
            Path docs = stage.folder();
            for (int i = 0; i < copies; i++) Files.createSymbolicLink(docs.resolve("copy" + i), manual);
            var environment = new Environment(Map.of(
                    "HOLDPOINT_DOCS",
                    docs.toString(),
                    "HOLDPOINT_DATA_DIR",
                    stage.folder().toString()));
            long began = System.nanoTime();
            indexed(environment).stop();
            double first = Stage.millisSince(began);
            began = System.nanoTime();
            Library library = indexed(environment);
            System.out.printf(
                    "%d times: indexed in %.1f s, and found unchanged in %.1f s%n",
                    copies, first / 1_000, Stage.millisSince(began) / 1_000);
            search(library, questions, copies == 1);
            if (copies == 1) {
                System.out.println("The questions for tuning:");
                search(library, labelled(TUNING), true);
            }
            library.stop();
        }
        withVectors(stage, manual, questions);
    }

    /** scripts/bench writes MiniLM's class path. Its vectors are kept beside that, for the next run. */
    private static void withVectors(Stage stage, Path manual, List<Labelled> questions) throws Exception {
        int port = Stage.freePort();
        stage.start(
                List.of(
                        "nice",
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "--enable-native-access=ALL-UNNAMED",
                        "-cp",
                        Files.readString(MINILM.resolve("target/classpath")).strip(),
                        MINILM.resolve("MiniLm.java").toString(),
                        "" + port,
                        MINILM.resolve("target/vectors").toString()),
                Map.of("DJL_OFFLINE", "true", "OPT_OUT_TRACKING", "true"),
                port);
        Libraries libraries = libraries(new Environment(Map.of(
                "HOLDPOINT_DOCS",
                manual.toString(),
                "HOLDPOINT_DATA_DIR",
                stage.folder().toString(),
                "OPENAI_BASE_URL",
                "http://127.0.0.1:" + port,
                "HOLDPOINT_EMBEDDING_MODEL",
                "all-MiniLM-L6-v2")));
        Library library = libraries.docs();
        Reading reading = libraries.reread(Duration.ofHours(2)).orElseThrow().getFirst();
        if (reading.problem().isPresent())
            throw new IllegalStateException(reading.problem().get());
        System.out.println("With all-MiniLM-L6-v2, quantized:");
        search(library, questions, true);
        library.stop();
    }

    private static List<Labelled> labelled(Path file) throws IOException {
        return Files.readAllLines(file).stream()
                .filter(line -> !line.startsWith("#"))
                .map(line -> line.split("\t", 2))
                .map(fields -> new Labelled(fields[0], List.of(fields[1].split(" ", -1))))
                .toList();
    }

    private static Libraries libraries(Environment environment) {
        InstantSource clock = InstantSource.fixed(Instant.EPOCH);
        var noEntra = new Tokens(
                () -> {
                    throw new IllegalStateException("This benchmark has no Entra.");
                },
                clock);
        return new Libraries(DocsSettings.read(environment), noEntra, clock);
    }

    private static Library indexed(Environment environment) throws InterruptedException {
        Library library = libraries(environment).docs();
        while (library.search("index", List.of()).partial()) {}
        return library;
    }

    private static void search(Library library, List<Labelled> questions, boolean withRecall)
            throws InterruptedException {
        var times = new ArrayList<Double>();
        var missed = new TreeSet<String>();
        double reciprocalRanks = 0;
        for (int round = 0; round < ROUNDS; round++) {
            for (Labelled labelled : questions) {
                long began = System.nanoTime();
                List<Passage> found =
                        library.search(labelled.question(), List.of()).passages();
                times.add(Stage.millisSince(began));
                int rank = 1
                        + found.stream()
                                .limit(5)
                                .map(passage ->
                                        labelled.pages().contains(passage.url().replaceAll("^copy\\d+/|\\.html.*", "")))
                                .toList()
                                .indexOf(true);
                if (rank == 0) missed.add(labelled.question());
                else reciprocalRanks += 1.0 / rank;
            }
        }
        System.out.printf(
                "  %d searches: p50 %.1f ms, p95 %.1f ms%n",
                times.size(), Stage.percentile(times, 0.5), Stage.percentile(times, 0.95));
        if (withRecall)
            System.out.printf(
                    "  recall at 5: %d of %d, mean reciprocal rank %.2f. Missed: %s%n",
                    questions.size() - missed.size(), questions.size(), reciprocalRanks / times.size(), missed);
    }
}
