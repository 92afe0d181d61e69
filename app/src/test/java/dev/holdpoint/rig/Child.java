package dev.holdpoint.rig;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;

/** A process that a test started. Of our environment it gets PATH alone. */
public final class Child implements AutoCloseable {
    private final Process process;
    private final Path log;

    public Child(List<String> command, Map<String, String> environment, Path folder) {
        try {
            log = Files.createTempFile(folder, "output", ".log");
            var builder = new ProcessBuilder(command)
                    .directory(folder.toFile())
                    .redirectErrorStream(true)
                    .redirectOutput(log.toFile());
            builder.environment().keySet().retainAll(List.of("PATH"));
            builder.environment().putAll(environment);
            process = builder.start();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public String output() {
        try {
            return Files.readString(log);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public Child awaitOutput(String text) {
        return awaitOutput(text, Wait.LIMIT);
    }

    public Child awaitOutput(String text, Duration limit) {
        Wait.until(limit, () -> !process.isAlive() || output().contains(text), Boolean::booleanValue);
        if (!output().contains(text))
            throw new AssertionError("It ended without saying \"" + text + "\":\n" + output());
        return this;
    }

    public int awaitExit() {
        Wait.until(() -> !process.isAlive());
        return process.exitValue();
    }

    public ProcessHandle handle() {
        return process.toHandle();
    }

    public void signal(String name) {
        try (var kill =
                new Child(List.of("sh", "-c", "kill -" + name + " " + process.pid()), Map.of(), log.getParent())) {
            if (kill.awaitExit() != 0) throw new AssertionError(kill.output());
        }
    }

    /** Sends SIGKILL. */
    public void kill() {
        process.destroyForcibly().onExit().join();
    }

    @Override
    public void close() {
        kill();
    }
}
