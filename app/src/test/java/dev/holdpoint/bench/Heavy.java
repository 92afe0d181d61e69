package dev.holdpoint.bench;

import dev.holdpoint.json.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;

/** Twice as much work as the heap holds, with a kill -9 in the middle. It fails on any other exit, or on any run that does not finish. */
final class Heavy {
    /** The longest that the model holds its replies, before the kill and again after it. */
    private static final Duration HOLD = Duration.ofSeconds(15);

    private static final Duration LIMIT = Duration.ofMinutes(5);
    /** A server that has exited this often is taken to be in a crash loop, and is not started again. */
    private static final int MAX_EXITS = 3;

    private final Stage stage;
    private final StandInTool tool = new StandInTool(HeavyCallers.RESULT_BYTES);
    private volatile Subject subject;
    private int exits;
    private long peakKilobytes;

    private Heavy(Stage stage, String store) throws IOException, InterruptedException {
        this.stage = stage;
        String path = "/mcp-" + store;
        stage.model.mount(path, tool);
        Path agents = stage.folder();
        Files.writeString(
                agents.resolve("agent.yaml"),
                Json.text(Map.of(
                        "name",
                        HeavyCallers.TOOL_AGENT,
                        "instructions",
                        "Export what is asked for.",
                        "tools",
                        List.of(Map.of(
                                "type",
                                "mcp",
                                "server_label",
                                "db",
                                "server_url",
                                stage.model.url() + path,
                                "require_approval",
                                "never")))));
        subject = Subject.on(
                store,
                stage,
                Map.of("HOLDPOINT_AGENTS_DIR", agents.toString(), "HOLDPOINT_API_KEYS", HeavyCallers.keys()));
    }

    static void run(Stage stage) throws IOException, InterruptedException {
        stage.model.toolCalls = IntStream.range(0, HeavyCallers.CALLS_IN_A_RUN)
                .mapToObj(i -> Map.of(
                        "index",
                        i,
                        "id",
                        "call_" + i,
                        "function",
                        Map.of("name", StandInTool.NAME, "arguments", "{\"part\":" + i + "}")))
                .toList();
        boolean passed = true;
        for (String store : Subject.STORES) passed &= new Heavy(stage, store).measure();
        if (!passed) throw new IOException("The server exited, or did not finish all of the work.");
    }

    private boolean measure() throws IOException, InterruptedException {
        var gate = new CompletableFuture<Void>();
        stage.model.gate = gate;
        long began = System.nanoTime();
        try (var callers = new HeavyCallers(() -> subject)) {
            callers.start();
            supervise(HOLD, () -> callers.acknowledged.get() >= callers.runs() / 2);
            int atKill = callers.acknowledged.get();
            // 137 is the status of a process that SIGKILL ended. Any other shows that it had exited by itself.
            if (subject.server().process().destroyForcibly().waitFor() != 137 && exits < MAX_EXITS) exits++;
            subject = subject.restarted(stage);
            supervise(HOLD, () -> callers.acknowledged.get() == callers.runs());
            gate.complete(null);
            supervise(LIMIT, callers::areDone);
            report(callers, atKill, Stage.millisSince(began) / 1_000);
            return exits == 0
                    && callers.finished.get() == callers.runs()
                    && tool.results.get() >= HeavyCallers.Kind.TOOLS.runs * HeavyCallers.CALLS_IN_A_RUN;
        } finally {
            subject.close();
        }
    }

    /** Waits for the condition or the limit, while it samples the server's memory and restarts a server that has exited. */
    private void supervise(Duration limit, BooleanSupplier done) throws IOException, InterruptedException {
        long deadline = System.nanoTime() + limit.toNanos();
        while (exits < MAX_EXITS) {
            try {
                peakKilobytes = Math.max(peakKilobytes, subject.server().status("VmHWM"));
            } catch (IOException ended) {
                // The exit is counted below.
            }
            Process process = subject.server().process();
            if (!process.isAlive()) {
                System.out.printf("%s: the server exited with status %d%n", subject.name(), process.exitValue());
                if (++exits < MAX_EXITS) subject = subject.restarted(stage);
            } else if (done.getAsBoolean() || System.nanoTime() > deadline) return;
            Thread.sleep(50);
        }
    }

    private void report(HeavyCallers callers, int atKill, double seconds) {
        System.out.printf(
                "%s: %d of %d acknowledged (%d before the kill), %d refused with 503, %d requests unanswered; %d finished, %d failed or lost, %d unfinished; %d tool results; %d exits, peak RSS %d MB, %.0f s%n",
                subject.name(),
                callers.acknowledged.get(),
                callers.runs(),
                atKill,
                callers.refused.get(),
                callers.unanswered.get(),
                callers.finished.get(),
                callers.failures.size(),
                callers.runs() - callers.finished.get() - callers.failures.size(),
                tool.results.get(),
                exits,
                peakKilobytes / 1_024,
                seconds);
        callers.failures.stream().distinct().limit(5).forEach(failure -> System.out.println("  " + failure));
    }
}
