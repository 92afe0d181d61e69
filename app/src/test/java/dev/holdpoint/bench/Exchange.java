package dev.holdpoint.bench;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;

/** Start a review, stream its 64 tokens to the pause, accept it, and stream to the end. One that goes wrong throws. */
enum Exchange {
    RUNS {
        @Override
        void run(Connection server, Consumer<String> listener) throws IOException {
            finish(server, pause(server, listener));
        }
    },
    RESPONSES {
        @Override
        void run(Connection server, Consumer<String> listener) throws IOException {
            String request = "{\"model\": \"code_review\", \"stream\": true, \"input\": ";
            String paused = require(
                    server.send("POST", "/responses", request + CODE + "}", listener), " w63", "response.completed");
            require(
                    server.post(
                            "/responses",
                            request + "\"accept\", \"previous_response_id\": \"" + valueOf("id", paused) + "\"}"),
                    "Review accepted",
                    "response.completed");
        }
    };

    private static final String CODE = "\"def add(a, b):\\n    return a + b\"";

    /** {@code listener} hears the chunks of the first stream. */
    abstract void run(Connection server, Consumer<String> listener) throws IOException;

    void run(Connection server) throws IOException {
        run(server, _ -> {});
    }

    /** Returns the run's path. */
    static String pause(Connection server, Consumer<String> listener) throws IOException {
        String run = start(server);
        follow(server, run, listener);
        return run;
    }

    static String start(Connection server) throws IOException {
        return start(server, CODE);
    }

    /** {@code code} is a JSON string. */
    static String start(Connection server, String code) throws IOException {
        return "/runs/"
                + valueOf(
                        "run_id",
                        server.post(
                                "/runs",
                                "{\"graph_id\": \"code_review\", \"input\": {\"language\": \"python\", \"code_snippet\": "
                                        + code + "}}"));
    }

    static void follow(Connection server, String run, Consumer<String> listener) throws IOException {
        require(server.send("GET", run + "/stream", "", listener), " w63", "\"interrupted\"");
    }

    static void finish(Connection server, String run) throws IOException {
        server.post(run + "/resume", "{\"resume_value\": \"accept\"}");
        require(server.get(run + "/stream"), "Review accepted", "\"complete\"");
    }

    static String valueOf(String member, String json) {
        int start = json.indexOf("\"" + member + "\":\"") + member.length() + 4;
        return json.substring(start, json.indexOf('"', start));
    }

    static String require(String reply, String... parts) throws IOException {
        if (!Arrays.stream(parts).allMatch(reply::contains))
            throw new IOException("Expected " + List.of(parts) + " in " + reply);
        return reply;
    }
}
