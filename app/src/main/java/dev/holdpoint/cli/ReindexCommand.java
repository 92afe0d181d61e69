package dev.holdpoint.cli;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.config.Environment;
import dev.holdpoint.config.Settings;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine;

@CommandLine.Command(
        name = "reindex",
        description =
                "Have running servers read their documents again now. Exits with 1 if a source could not be read.")
final class ReindexCommand implements Callable<Integer> {
    private final Terminal terminal;

    @CommandLine.Parameters(
            arity = "0..*",
            paramLabel = "URL",
            description =
                    "Each replica's own address, since each has its own index. Without one, the server on this machine.")
    private List<String> urls = new ArrayList<>();

    @CommandLine.Mixin
    private final KeyOptions signIn = new KeyOptions();

    ReindexCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public Integer call() throws InterruptedException {
        Environment environment = terminal.environment();
        boolean fine = true;
        for (String url : urls.isEmpty()
                ? List.of(
                        "http://127.0.0.1:" + Settings.read(environment).http().port())
                : urls) {
            try {
                fine &= reindex(signIn.at(url));
            } catch (Remote.Failed e) {
                terminal.err().println(Terminal.harmless("holdpoint: " + e.getMessage()));
                fine = false;
            }
        }
        return fine ? 0 : 1;
    }

    private boolean reindex(Remote server) throws InterruptedException {
        JsonNode reply = server.json("POST", "/reindex", null);
        boolean completed = reply.path("status").asText().equals("completed");
        terminal.say(server.url()
                + (completed
                        ? " has read its documents again."
                        : " is still reading. Its log will say when it is done."));
        for (JsonNode source : reply.path("sources")) {
            terminal.say(Terminal.harmless("  %s: %d documents, %d new or changed, %d skipped.%s"
                    .formatted(
                            source.path("source").asText(),
                            source.path("documents").asInt(),
                            source.path("changed").asInt(),
                            source.path("skipped").asInt(),
                            source.hasNonNull("error")
                                    ? " It failed: " + source.path("error").asText() + "."
                                    : "")));
        }
        return reply.path("sources").valueStream().noneMatch(source -> source.hasNonNull("error"));
    }
}
