package dev.holdpoint.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.holdpoint.api.Agent;
import dev.holdpoint.azure.Tokens;
import dev.holdpoint.backup.BackupException;
import dev.holdpoint.config.Environment;
import dev.holdpoint.config.ProxySettings;
import dev.holdpoint.config.SettingException;
import dev.holdpoint.foundry.FoundryException;
import dev.holdpoint.proxy.Proxies;
import dev.holdpoint.server.Version;
import dev.holdpoint.store.StoreException;
import dev.holdpoint.telemetry.Logs;
import java.io.PrintWriter;
import java.nio.charset.Charset;
import java.util.List;
import picocli.CommandLine;

/** The {@code holdpoint} command. */
@CommandLine.Command(
        name = "holdpoint",
        description = "An agent server whose pauses outlive the process.",
        versionProvider = Version.class,
        scope = CommandLine.ScopeType.INHERIT)
public final class Main implements Runnable {
    private final ServeCommand serve;

    // picocli's standard help options are named by variables, and those are off so that ${...} in an argument stays as
    // it is.
    @CommandLine.Option(
            names = {"-h", "--help"},
            usageHelp = true,
            scope = CommandLine.ScopeType.INHERIT,
            description = "Show this help and exit.")
    boolean help;

    @CommandLine.Option(
            names = {"-V", "--version"},
            versionHelp = true,
            scope = CommandLine.ScopeType.INHERIT,
            description = "Print the version and exit.")
    boolean version;

    private Main(ServeCommand serve) {
        this.serve = serve;
    }

    public static void main(String[] arguments) {
        run(List.of(), arguments);
    }

    /** Runs the command, then exits the process. */
    @SuppressWarnings("SystemConsoleNull") // From JDK 25 on, System.console() is null again unless there is a terminal.
    public static void run(List<Agent> agents, String... arguments) {
        Charset charset = System.console() == null ? UTF_8 : System.out.charset();
        System.exit(execute(
                new Terminal(
                        Main::environment,
                        System.in,
                        System.console() != null,
                        new PrintWriter(System.out, true, charset),
                        new PrintWriter(System.err, true, charset),
                        Logs::configure,
                        agents),
                arguments));
    }

    /** Every command reads its settings before it makes a client, so the proxy is installed here. */
    private static Environment environment() {
        Environment environment = Environment.ofProcess();
        Proxies.install(ProxySettings.read(environment));
        return environment;
    }

    static int execute(Terminal terminal, String... arguments) {
        var serve = new ServeCommand(terminal);
        // picocli's classes are too old for the AOT cache, and would add 0.15 s to a server's start.
        if (arguments.length > 0 && !List.of(arguments).equals(List.of("serve")))
            return parseAndRun(serve, terminal, arguments);
        try {
            serve.run();
            return 0;
        } catch (RuntimeException failure) {
            return explain(failure, terminal);
        }
    }

    private static int parseAndRun(ServeCommand serve, Terminal terminal, String[] arguments) {
        return new CommandLine(new Main(serve))
                .addSubcommand(serve)
                .addSubcommand(new ChatCommand(terminal))
                .addSubcommand(new RegisterCommand(terminal))
                .addSubcommand(new UnregisterCommand(terminal))
                .addSubcommand(new CheckCommand(terminal))
                .addSubcommand(new DoctorCommand(terminal))
                .addSubcommand(new RehearseCommand(terminal))
                .addSubcommand(new AuditCommand(terminal))
                .addSubcommand(new ReindexCommand(terminal))
                .addSubcommand(new BackupCommand(terminal))
                .addSubcommand(new RestoreCommand(terminal))
                .registerConverter(Kind.class, Kind::parse)
                .setInterpolateVariables(false)
                .setOut(terminal.out())
                .setErr(terminal.err())
                .setExecutionExceptionHandler((failure, _, _) -> explain(failure, terminal))
                .execute(arguments);
    }

    /** With no subcommand, starts the server. */
    @Override
    public void run() {
        serve.run();
    }

    /** Prints only the message, with no stack trace, for an error that the user can fix. Returns the exit code. */
    private static int explain(Exception failure, Terminal terminal) {
        if (failure instanceof SettingException
                || failure instanceof StoreException
                || failure instanceof BackupException
                || failure instanceof Tokens.SignInException
                || failure instanceof FoundryException)
            terminal.err().println(Terminal.harmless("holdpoint: " + failure.getMessage()));
        else failure.printStackTrace(terminal.err());
        return 1;
    }
}
