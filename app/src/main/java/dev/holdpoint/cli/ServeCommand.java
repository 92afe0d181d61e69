package dev.holdpoint.cli;

import dev.holdpoint.config.Environment;
import dev.holdpoint.config.Settings;
import dev.holdpoint.server.Access;
import dev.holdpoint.server.AgentLoader;
import dev.holdpoint.server.Server;
import dev.holdpoint.server.Version;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import picocli.CommandLine;

/** Serves until the process is told to stop, or its store proves unusable. */
@CommandLine.Command(
        name = "serve",
        description = "Start the server. This is the default command.",
        footer = "%nSettings come from the environment and from .env in the working folder. It needs none to start;"
                + " docs/settings.md lists them.")
final class ServeCommand implements Runnable {
    private final Terminal terminal;

    @CommandLine.Option(names = "--watch", description = "Serve agent and rules files again whenever they are edited.")
    boolean watch;

    ServeCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public void run() {
        Environment environment = terminal.environment();
        environment
                .unknownNames()
                .forEach(name -> terminal.err().println("holdpoint: " + name + " is not a setting, and is ignored."));
        Settings settings = Settings.read(environment);
        terminal.logs().accept(settings.telemetry().logFormat());
        Access access = Access.of(environment);
        Server server = startAndStopOnSignal(() -> watch
                ? Server.startWatching(
                        settings, new AgentLoader(environment, access.tokens(), terminal.agents()), access)
                : Server.start(settings, terminal.loadAgents(environment, access), access));
        terminal.out()
                .printf(
                        """
                Holdpoint %s is listening on %s
                  store   %s
                  model   %s
                  agents  %s
                  access  %s
                  API     %2$s/docs
                  try it  %2$s/
                """,
                        Version.number(),
                        server.url(),
                        server.storeDescription(),
                        settings.model().description(),
                        String.join(", ", server.agentNames()),
                        settings.signIn().description());
        throw server.failure().join();
    }

    /** Registers the shutdown hook first, so that a signal right after the first response still drains the server. */
    private static Server startAndStopOnSignal(Supplier<Server> start) {
        var started = new CompletableFuture<Optional<Server>>();
        Runtime.getRuntime()
                .addShutdownHook(new Thread(() -> started.join().ifPresent(ServeCommand::stop), "shutdown"));
        try {
            Server server = start.get();
            started.complete(Optional.of(server));
            return server;
        } finally {
            started.complete(Optional.empty());
        }
    }

    /** A JVM ended by SIGTERM exits with 143, which orchestrators treat as a crash. Only halt can change the code. */
    private static void stop(Server server) {
        System.out.println("Holdpoint is stopping.");
        server.close();
        Runtime.getRuntime().halt(server.failure().isDone() ? 1 : 0);
    }
}
