package dev.holdpoint.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** A server under test, with its Redis if it has one. */
record Subject(String name, Stage.Served server, Optional<Stage.Served> redis, Path data, Map<String, String> settings)
        implements AutoCloseable {
    static final int CLIENTS = 32;
    /** BENCH_STORES narrows them. */
    static final List<String> STORES =
            List.of(System.getenv().getOrDefault("BENCH_STORES", "sqlite,redis").split(",", -1));

    static Subject baseline(Stage stage) throws IOException, InterruptedException {
        int port = Stage.freePort();
        List<String> command = List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:+UseSerialGC",
                "-Dsun.net.httpserver.nodelay=true",
                "-Dsun.net.httpserver.maxIdleConnections=20000",
                "-cp",
                System.getProperty("java.class.path"),
                Baseline.class.getName(),
                "" + port,
                stage.model.url());
        return new Subject(
                "baseline", stage.start(command, Map.of(), port), Optional.empty(), stage.folder(), Map.of());
    }

    static Subject on(String store, Stage stage) throws IOException, InterruptedException {
        return on(store, stage, Map.of());
    }

    static Subject on(String store, Stage stage, Map<String, String> more) throws IOException, InterruptedException {
        Path data = stage.folder();
        var settings = new HashMap<>(more);
        settings.put("HOLDPOINT_DATA_DIR", data.toString());
        Optional<Stage.Served> redis = Optional.empty();
        if (store.equals("redis")) {
            int port = Stage.freePort();
            redis = Optional.of(stage.start(
                    List.of(
                            "redis-server",
                            "--port",
                            "" + port,
                            "--bind",
                            "127.0.0.1",
                            "--save",
                            "",
                            "--appendonly",
                            "yes"),
                    Map.of(),
                    port));
            settings.put("REDIS_URL", "redis://127.0.0.1:" + port);
        }
        return new Subject(store, stage.holdpoint(settings), redis, data, settings);
    }

    /** A new server on the same store, once this one has ended. */
    Subject restarted(Stage stage) throws IOException, InterruptedException {
        return new Subject(name, stage.holdpoint(settings), redis, data, settings);
    }

    Connection connect() throws IOException {
        return new Connection(server.port());
    }

    Subject warmedBy(Exchange exchange, int count) throws IOException {
        Load.of(this, CLIENTS, count, exchange::run).withoutErrors();
        return this;
    }

    /** With Redis's share. */
    double cpuMillis() throws IOException {
        return server.cpuMillis() + (redis.isPresent() ? redis.get().cpuMillis() : 0);
    }

    long rssMegabytes() throws IOException {
        return server.status("VmRSS") / 1_024;
    }

    /** What is left after a full collection. */
    double heapMegabytes() throws IOException {
        String histogram = output(
                        Path.of(System.getProperty("java.home"), "bin", "jcmd").toString(),
                        "" + server.process().pid(),
                        "GC.class_histogram")
                .strip();
        return Long.parseLong(histogram.substring(histogram.lastIndexOf(' ') + 1)) / 1_048_576.0;
    }

    /** A number from Redis's INFO. */
    long redisInfo(String field) throws IOException {
        return output("redis-cli", "-p", "" + redis.orElseThrow().port(), "INFO", "everything")
                .lines()
                .filter(line -> line.startsWith(field + ":"))
                .mapToLong(line -> Long.parseLong(line.replaceFirst("^[^:]*:(calls=)?(\\d+).*", "$2")))
                .sum();
    }

    private static String output(String... command) throws IOException {
        return new String(
                new ProcessBuilder(command)
                        .redirectErrorStream(true)
                        .start()
                        .getInputStream()
                        .readAllBytes(),
                UTF_8);
    }

    @Override
    public void close() {
        server.stop();
        redis.ifPresent(Stage.Served::stop);
    }
}
