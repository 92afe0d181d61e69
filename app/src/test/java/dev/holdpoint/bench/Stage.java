package dev.holdpoint.bench;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** A stand-in model, scratch folders, and the processes that a benchmark starts. Closing it ends them all. */
final class Stage implements AutoCloseable {
    private static final Duration START = Duration.ofMinutes(3);

    private final Path root = Files.createTempDirectory("holdpoint-bench");
    private final List<Process> started = new ArrayList<>();
    final StandInModel model = new StandInModel();

    /** A process that listens. Its figures come from /proc, so they need Linux. */
    record Served(Process process, int port, long began) {
        double cpuMillis() throws IOException {
            String stat = Files.readString(proc("stat"));
            String[] fields = stat.substring(stat.lastIndexOf(") ") + 2).split(" ", -1);
            return (Long.parseLong(fields[11]) + Long.parseLong(fields[12])) * 10.0;
        }

        /** A number from /proc/PID/status, such as VmRSS in kB. */
        long status(String name) throws IOException {
            return Files.readAllLines(proc("status")).stream()
                    .filter(line -> line.startsWith(name + ":"))
                    .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")))
                    .sum();
        }

        Path proc(String file) {
            return Path.of("/proc/" + process.pid() + "/" + file);
        }

        void stop() {
            process.destroy();
            process.onExit().join();
        }
    }

    Stage() throws IOException {
        Runtime.getRuntime().addShutdownHook(new Thread(() -> started.forEach(Process::destroyForcibly)));
    }

    Path folder() throws IOException {
        return Files.createTempDirectory(root, "part");
    }

    static int freePort() throws IOException {
        try (var socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            return socket.getLocalPort();
        }
    }

    /** Through the launcher, as a user starts it. */
    Served holdpoint(Map<String, String> settings) throws IOException, InterruptedException {
        int port = freePort();
        var environment = new HashMap<>(Map.of(
                "PORT",
                "" + port,
                "HOLDPOINT_DATA_DIR",
                folder().toString(),
                "OPENAI_BASE_URL",
                model.url(),
                "HOLDPOINT_MODEL",
                "stand-in",
                "HOLDPOINT_DRAIN",
                "0"));
        environment.putAll(settings);
        return start(List.of(Path.of("holdpoint").toAbsolutePath().toString(), "serve"), environment, port);
    }

    Served start(List<String> command, Map<String, String> environment, int port)
            throws IOException, InterruptedException {
        Path folder = folder();
        Path log = folder.resolve("output.log");
        var builder = new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(log.toFile());
        builder.environment().keySet().retainAll(List.of("PATH", "HOME", "JAVA_HOME", "JAVA_OPTS"));
        builder.environment().putAll(environment);
        long began = System.nanoTime();
        Process process = builder.start();
        started.add(process);
        for (long deadline = System.nanoTime() + START.toNanos();
                process.isAlive() && System.nanoTime() < deadline;
                Thread.sleep(5)) {
            try {
                new Socket(InetAddress.getLoopbackAddress(), port).close();
                return new Served(process, port, began);
            } catch (IOException notYet) {
                // It is still starting.
            }
        }
        throw new IOException(command.getFirst() + " did not start:\n" + Files.readString(log));
    }

    static double percentile(List<Double> values, double share) {
        return values.stream().sorted().toList().get(Math.min(values.size() - 1, (int) (values.size() * share)));
    }

    static double millisSince(long began) {
        return (System.nanoTime() - began) / 1e6;
    }

    @Override
    public void close() throws IOException {
        started.forEach(process -> process.destroyForcibly().onExit().join());
        model.close();
        try (Stream<Path> files = Files.walk(root)) {
            for (Path file : files.sorted(Comparator.reverseOrder()).toList()) Files.delete(file);
        }
    }
}
