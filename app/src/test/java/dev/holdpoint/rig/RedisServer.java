package dev.holdpoint.rig;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** A real Redis, with its append-only file in a folder of the test's. */
public final class RedisServer implements AutoCloseable {
    /** {@code -Dredis.server=valkey-server} runs the same tests on Valkey. */
    private static final String PROGRAM = System.getProperty("redis.server", "redis-server");

    private final int port = Loopback.freePort();
    private final Path folder;
    private final List<String> command = new ArrayList<>();
    private Child process;

    public RedisServer(Path folder, String... options) {
        this.folder = folder;
        command.addAll(
                List.of(PROGRAM, "--port", "" + port, "--bind", "127.0.0.1", "--save", "", "--appendonly", "yes"));
        command.addAll(List.of("--repl-diskless-sync-delay", "0"));
        command.addAll(List.of(options));
        start();
    }

    /** After a kill, it starts on the same port and data. */
    public void start() {
        process = new Child(command, Map.of(), folder).awaitOutput("Ready to accept");
    }

    public int port() {
        return port;
    }

    public String url() {
        return "redis://127.0.0.1:" + port;
    }

    public Child process() {
        return process;
    }

    /** For a replica: waits until it has its primary's data. */
    public void awaitInStep() {
        Wait.until(() -> cli("INFO", "replication").contains("master_link_status:up"));
    }

    public void awaitCopyOf(RedisServer primary) {
        long written = primary.offset();
        Wait.until(() -> offset() >= written);
    }

    private long offset() {
        return Long.parseLong(cli("INFO", "replication").replaceFirst("(?s).*master_repl_offset:(\\d+).*", "$1"));
    }

    public String cli(String... arguments) {
        var line = new ArrayList<>(List.of("redis-cli", "-p", "" + port));
        line.addAll(List.of(arguments));
        try (var cli = new Child(line, Map.of(), folder)) {
            cli.awaitExit();
            return cli.output().strip();
        }
    }

    @Override
    public void close() {
        process.kill();
    }
}
