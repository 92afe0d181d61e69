package dev.holdpoint.cli;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.config.SettingException;
import dev.holdpoint.history.Transcript;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Event;
import java.time.Duration;
import java.util.UUID;

/** A terminal chat session that prints replies as they stream. It retries while the server restarts. */
final class Chat {
    private static final int ATTEMPTS = 60;
    private static final Duration RETRY_INTERVAL = Duration.ofSeconds(1);

    private final Remote server;
    private final Terminal terminal;
    private final String turns;
    private final StringBuilder printed = new StringBuilder();
    private JsonNode latest = Json.object();

    private interface Request<T> {
        T send() throws InterruptedException;
    }

    Chat(Remote server, String agent, Terminal terminal) throws InterruptedException {
        this.server = server;
        this.terminal = terminal;
        if (server.json("GET", "/health", null).path("model").asText().equals("offline"))
            terminal.err().println("The offline model is answering, by simple rules.");
        try {
            this.turns = "/sessions/"
                    + UUID.fromString(
                            server.json("POST", "/sessions", Json.object().put("graph_id", agent))
                                    .path("id")
                                    .asText())
                    + "/turns";
        } catch (Remote.Failed e) {
            throw e.status() == 401
                    ? new SettingException(e.getMessage() + " Give one with --key or --token-file.")
                    : e;
        }
    }

    boolean isWaiting() {
        return latest.has("question_id");
    }

    boolean waitsForTimeOrSignal() {
        return latest.path("run_status").asText().equals("waiting");
    }

    /** Returns false if the message was refused, or its run failed. */
    boolean say(String text) throws InterruptedException {
        ObjectNode body = Json.object().put("input", text).set("after", latest.get("id"));
        String key = UUID.randomUUID().toString();
        String turn;
        try {
            turn = retryWhileServerIsDown(() -> server.json("POST", turns, body, "Idempotency-Key", key))
                    .path("id")
                    .asText();
        } catch (Remote.Failed refused) {
            if (refused.isTemporary()) throw refused;
            var _ = printError(String.valueOf(refused.getMessage()));
            // Another client advanced the conversation. Print the missed turns, so that the user answers what they saw.
            if (refused.status() == 409 && latest.has("id")) {
                for (JsonNode missed : turnsSinceLatest())
                    show(UUID.fromString(missed.path("id").asText()));
            }
            return false;
        }
        boolean fine = show(UUID.fromString(turn));
        while (fine
                && terminal.interactive()
                && latest.at("/questions/0/needs_approver").asBoolean()) fine = show(awaitApprover());
        return fine;
    }

    /** Polls until an approver answers, and returns the turn that the answer began. */
    private UUID awaitApprover() throws InterruptedException {
        while (true) {
            JsonNode next = turnsSinceLatest().at("/0/id");
            if (next.isTextual()) return UUID.fromString(next.asText());
            Thread.sleep(RETRY_INTERVAL);
        }
    }

    private JsonNode turnsSinceLatest() throws InterruptedException {
        String since = turns.replaceFirst("/turns$", "?after=")
                + UUID.fromString(latest.path("id").asText());
        return retryWhileServerIsDown(() -> server.json("GET", since, null)).path("turns");
    }

    private boolean show(UUID turn) throws InterruptedException {
        printed.setLength(0);
        var atInterrupt = new Thread(() -> cancel(turn));
        Runtime.getRuntime().addShutdownHook(atInterrupt);
        try {
            do {
                latest = retryWhileServerIsDown(() -> follow(turn));
            } while (latest.path("status").asText().equals("in_progress"));
        } finally {
            removeHook(atInterrupt);
        }
        if (latest.has("output")) print(latest.at("/output/messages/0/content").asText(), true);
        if (!printed.isEmpty()) terminal.say(terminal.interactive() ? "\n" : "");
        return !latest.has("error") || printError(latest.path("error").asText());
    }

    /** Cancels the run on Ctrl-C, so that the model does not keep generating unread text. */
    private void cancel(UUID turn) {
        try {
            var _ = server.json("POST", "/runs/" + turn + "/cancel", null);
        } catch (Remote.Failed | InterruptedException e) {
            // The run has already ended, or the server is unreachable.
        }
    }

    private static void removeHook(Thread hook) {
        try {
            Runtime.getRuntime().removeShutdownHook(hook);
        } catch (IllegalStateException shuttingDown) {
            // The JVM is shutting down, so the hook has already started.
        }
    }

    /** Streams the turn and returns its state. Each connection replays the turn from its start. */
    private JsonNode follow(UUID turn) throws InterruptedException {
        var text = new Transcript();
        server.stream("GET", "/runs/" + turn + "/stream", null, frame -> {
            JsonNode data = frame.path("data");
            switch (frame.path("event").asText()) {
                case "token" ->
                    text.add(new Event.Token(
                            "",
                            data.path("content").asText(),
                            data.path("opens").asBoolean()));
                case "restarted" -> text.add(new Event.Restarted(""));
                default -> {}
            }
            print(text.text(), false);
        });
        return server.json("GET", turns + "/" + turn, null);
    }

    /** Prints the new part of the reply. Printed text cannot be erased, so a reply that changed is printed again. */
    private void print(String reply, boolean whole) {
        String shown = printed.toString();
        if (!whole && shown.startsWith(reply)) return;
        terminal.out()
                .append(Terminal.harmless(
                        reply.startsWith(shown)
                                ? reply.substring(shown.length())
                                : "\n[The reply broke off, and starts again.]\n" + reply))
                .flush();
        printed.replace(0, printed.length(), reply);
    }

    private boolean printError(String words) {
        terminal.err().println(Terminal.harmless("holdpoint: " + words));
        return false;
    }

    private <T> T retryWhileServerIsDown(Request<T> request) throws InterruptedException {
        for (int attempt = 1; ; attempt++) {
            try {
                return request.send();
            } catch (Remote.Failed e) {
                if (!e.isTemporary() || attempt == ATTEMPTS) throw e;
                if (attempt == 1) terminal.err().println("\n[Waiting for the server.]");
                Thread.sleep(RETRY_INTERVAL);
            }
        }
    }
}
