package dev.holdpoint.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.holdpoint.api.Text;
import dev.holdpoint.config.Environment;
import dev.holdpoint.config.Setting;
import dev.holdpoint.config.TelemetrySettings;
import dev.holdpoint.config.TextFiles;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine;

@CommandLine.Command(
        name = "chat",
        description = "Talk to an agent. Each line is a message, and so is a block between two lines of ```.",
        footer = "%nIt ends with its input (Ctrl-D), and exits with 1 if a message was refused or a run failed.")
final class ChatCommand implements Callable<Integer> {
    private static final String FENCE = "```";

    private final Terminal terminal;

    @CommandLine.Parameters(
            arity = "0..1",
            paramLabel = "AGENT",
            description = "Default: HOLDPOINT_DEFAULT_AGENT, or assistant.")
    private Optional<String> agent = Optional.empty();

    @CommandLine.Option(
            names = "--url",
            paramLabel = "URL",
            description =
                    "A running server. Without it the agent runs in this process, and the conversation is not kept.")
    private Optional<String> url = Optional.empty();

    @CommandLine.Mixin
    private final KeyOptions signIn = new KeyOptions();

    @CommandLine.Option(
            names = "--whole",
            description = "Send all of the input as one message, such as a file to review.")
    private boolean whole;

    ChatCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public Integer call() throws IOException, InterruptedException {
        Environment environment = terminal.environment();
        String name = agent.or(() -> environment.text(Setting.HOLDPOINT_DEFAULT_AGENT))
                .orElse("assistant");
        if (url.isPresent()) return converse(signIn.at(url.get()), name);
        terminal.logs().accept(Optional.of(TelemetrySettings.LogFormat.WARNINGS));
        try (var own = new PrivateServer(terminal, environment)) {
            return converse(new Remote(own.url(), Optional.of(own.key())), name);
        }
    }

    private int converse(Remote server, String name) throws IOException, InterruptedException {
        var chat = new Chat(server, name, terminal);
        boolean fine =
                whole ? chat.say(TextFiles.decode(terminal.in().readAllBytes(), Optional.empty())) : lineByLine(chat);
        if (chat.isWaiting()) terminal.err().println("The input ended with a question open.");
        if (chat.waitsForTimeOrSignal())
            terminal.err()
                    .println("The input ended while the run waits for a time or a signal."
                            + (url.isPresent()
                                    ? ""
                                    : " It ends with this command. Use --url for a server that keeps it."));
        return fine ? 0 : 1;
    }

    private boolean lineByLine(Chat chat) throws IOException, InterruptedException {
        var lines = new BufferedReader(new InputStreamReader(terminal.in(), UTF_8));
        boolean fine = true;
        for (Optional<String> message = next(lines, chat); message.isPresent(); message = next(lines, chat)) {
            if (!Text.isBlank(message.get())) fine &= chat.say(Text.trim(message.get()));
        }
        return fine;
    }

    private Optional<String> next(BufferedReader lines, Chat chat) throws IOException {
        if (terminal.interactive())
            terminal.out().append(chat.isWaiting() ? "answer> " : "> ").flush();
        String first = lines.readLine();
        if (first == null || !Text.trim(first).matches(FENCE + "[^`]*")) return Optional.ofNullable(first);
        var block = new StringBuilder(first);
        for (String line = lines.readLine(); line != null; line = lines.readLine()) {
            block.append('\n').append(line);
            if (line.strip().equals(FENCE)) break;
        }
        return Optional.of(block.toString());
    }
}
