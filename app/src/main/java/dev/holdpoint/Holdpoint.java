package dev.holdpoint;

import dev.holdpoint.api.Agent;
import dev.holdpoint.cli.Main;
import dev.holdpoint.config.Environment;
import dev.holdpoint.server.EmbeddedServer;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Runs Holdpoint from a program that brings agents of its own: as the {@code holdpoint} command, or embedded. */
public final class Holdpoint {
    private Holdpoint() {}

    /** With no arguments it serves, by the same settings as ever. It does not return. */
    public static void run(String[] arguments, Agent... agents) {
        Main.run(List.of(agents), arguments);
    }

    /**
     * Starts a server with the settings in the process's environment and in {@code .env}, and returns once it listens.
     *
     * @throws IllegalArgumentException if a setting or an agent is wrong, or the port is taken; the message names it
     * @throws IllegalStateException if the store cannot be used
     */
    public static Server start(Agent... agents) {
        return new Server(EmbeddedServer.start(Environment::ofProcess, List.of(agents)));
    }

    /** Like {@link #start(Agent...)}, with only these settings. They are named like the environment variables. */
    public static Server start(Map<String, String> settings, Agent... agents) {
        settings.forEach((name, value) -> Objects.requireNonNull(value, () -> "The setting " + name + " is null."));
        return new Server(EmbeddedServer.start(() -> new Environment(settings), List.of(agents)));
    }

    /** A server that is running inside this program. */
    public static final class Server implements AutoCloseable {
        private final EmbeddedServer server;

        private Server(EmbeddedServer server) {
            this.server = server;
        }

        /** Where it listens, such as {@code http://127.0.0.1:8088}. */
        public String url() {
            return server.url();
        }

        /** The port that it listens on, which the system chooses if {@code PORT} is 0. */
        public int port() {
            return server.port();
        }

        /**
         * Lets running turns finish for up to {@code HOLDPOINT_DRAIN}, hands the rest back, and frees the port and the
         * store. A second call does nothing.
         */
        @Override
        public void close() {
            server.close();
        }
    }
}
