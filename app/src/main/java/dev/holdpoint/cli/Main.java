package dev.holdpoint.cli;

import dev.holdpoint.azure.Tokens;
import dev.holdpoint.config.SettingException;
import dev.holdpoint.store.StoreException;
import picocli.CommandLine;

/** The {@code holdpoint} command. */
@CommandLine.Command(
        name = "holdpoint",
        description = "An agent server whose pauses outlive the process.",
        mixinStandardHelpOptions = true,
        versionProvider = Version.class,
        scope = CommandLine.ScopeType.INHERIT,
        subcommands = {ServeCommand.class})
public final class Main implements Runnable {
    private Main() {}

    public static void main(String[] arguments) {
        System.exit(new CommandLine(new Main())
                .setExecutionExceptionHandler(Main::explain)
                .execute(arguments));
    }

    /** With no command, it serves. */
    @Override
    public void run() {
        new ServeCommand().run();
    }

    /** A mistake that the user can mend gets one line, and no stack trace. */
    private static int explain(Exception failure, CommandLine command, CommandLine.ParseResult parsed)
            throws Exception {
        if (!(failure instanceof SettingException
                || failure instanceof StoreException
                || failure instanceof Tokens.SignInException)) throw failure;
        command.getErr().println("holdpoint: " + failure.getMessage());
        return 1;
    }
}
