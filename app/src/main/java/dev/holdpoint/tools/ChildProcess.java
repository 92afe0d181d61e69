package dev.holdpoint.tools;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.holdpoint.config.Scrubber;
import dev.holdpoint.toolagent.ToolException;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.IntConsumer;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The process of an MCP server, its pipes and its descendants. A pipe blocks a platform thread, so each has its own. */
final class ChildProcess {
    private static final Logger LOG = LoggerFactory.getLogger(ChildProcess.class);
    private static final Duration GRACE = Duration.ofSeconds(1);
    private static final int MAX_UNSENT = 1_024;
    private static final int MAX_LINE_LENGTH = 500;
    private static final int LAST_LINES = 10;

    private final String label;
    private final Process process;
    private final Scrubber secrets;
    private final BlockingQueue<byte[]> unsent = new LinkedBlockingQueue<>(MAX_UNSENT);
    private final BlockingQueue<String> lastErrors = new LinkedBlockingQueue<>(LAST_LINES);
    private final Set<ProcessHandle> descendants = ConcurrentHashMap.newKeySet();
    private final Thread writer;
    private final Thread errorReader;
    private volatile boolean stopping;

    private ChildProcess(String label, Process process, Scrubber secrets) {
        this.label = label;
        this.process = process;
        this.secrets = secrets;
        this.writer = daemon("stdin").unstarted(this::writeAll);
        this.errorReader = daemon("stderr").unstarted(this::drainErrors);
    }

    static ChildProcess start(String label, McpCommand command, Scrubber secrets) {
        // Errors are scrubbed by the line, and a secret such as a private key has several.
        List<String> given = Stream.concat(command.environment().values().stream(), command.arguments().stream())
                .flatMap(String::lines)
                .toList();
        try {
            return new ChildProcess(label, command.start(), secrets.andPossible(given));
        } catch (IOException e) {
            // The cause has the system's reason, without the command.
            throw new ToolException(label + " could not be started ("
                    + (e.getCause() == null
                            ? e.getClass().getSimpleName()
                            : e.getCause().getMessage()) + ").");
        }
    }

    /** Hands the output to {@code reader}. When that returns or the process dies, ends what is left and reports the status. */
    void read(Consumer<InputStream> reader, IntConsumer onExit) {
        writer.start();
        errorReader.start();
        var over = new CompletableFuture<Boolean>();
        Thread output = daemon("stdout").start(() -> {
            try {
                reader.accept(process.getInputStream());
            } finally {
                over.complete(true);
            }
        });
        // A descendant may keep the output open after the process has died.
        var _ = process.onExit().thenRun(() -> over.complete(true));
        daemon("watch").start(() -> {
            over.join();
            endAll();
            awaitEnd(output);
            awaitEnd(errorReader);
            int status = process.onExit().join().exitValue();
            if (!stopping)
                LOG.warn(
                        "The process of {} ended with the exit status {}. Its last errors: {}",
                        label,
                        status,
                        lastErrors);
            onExit.accept(status);
        });
    }

    boolean isAlive() {
        return process.isAlive();
    }

    /** Never blocks. A process that has stopped reading is ended. */
    void send(byte[] line) {
        if (!unsent.offer(line)) process.toHandle().destroyForcibly();
    }

    /** Once a process has died, the system no longer says which were its descendants. */
    void noteDescendants() {
        descendants.removeIf(known -> !known.isAlive());
        process.descendants().forEach(descendants::add);
    }

    void stop() {
        stopping = true;
        endAll();
    }

    /** Closes the input, then asks, then forces, as MCP prescribes. */
    private synchronized void endAll() {
        noteDescendants();
        writer.interrupt();
        awaitExit(List.of(process.toHandle()));
        noteDescendants();
        List<ProcessHandle> all = Stream.concat(Stream.of(process.toHandle()), descendants.stream())
                .toList();
        all.forEach(ProcessHandle::destroy);
        awaitExit(all);
        all.forEach(ProcessHandle::destroyForcibly);
    }

    private static void awaitExit(List<ProcessHandle> processes) {
        CompletableFuture.allOf(processes.stream().map(ProcessHandle::onExit).toArray(CompletableFuture<?>[]::new))
                .completeOnTimeout(null, GRACE.toMillis(), TimeUnit.MILLISECONDS)
                .join();
    }

    private static void awaitEnd(Thread thread) {
        try {
            var _ = thread.join(GRACE);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private void writeAll() {
        try (OutputStream input = process.getOutputStream()) {
            while (true) {
                input.write(unsent.take());
                input.write('\n');
                input.flush();
            }
        } catch (IOException | InterruptedException e) {
            LOG.debug("The input of {} is closed.", label);
        }
    }

    /** Keeps only the last lines, for when the process dies: a server may write what its callers sent. */
    private void drainErrors() {
        var line = new StringBuilder();
        try (var errors = new BufferedReader(new InputStreamReader(process.getErrorStream(), UTF_8))) {
            for (int next = errors.read(); next >= 0; next = errors.read()) {
                if (next == '\n') keep(line);
                else if (line.length() < MAX_LINE_LENGTH) line.append((char) next);
            }
        } catch (IOException e) {
            LOG.debug("The errors of {} broke off.", label);
        }
        keep(line);
    }

    private void keep(StringBuilder line) {
        String text = secrets.scrub(line + (line.length() < MAX_LINE_LENGTH ? "" : Scrubber.CUT));
        line.setLength(0);
        if (text.isBlank()) return;
        while (!lastErrors.offer(text.replaceAll("\\p{Cntrl}", " "))) lastErrors.poll();
    }

    private Thread.Builder daemon(String job) {
        return Thread.ofPlatform().daemon().name("mcp-" + label + "-" + job);
    }
}
