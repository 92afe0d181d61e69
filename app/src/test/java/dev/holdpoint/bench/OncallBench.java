package dev.holdpoint.bench;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.json.Json;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Map;

/** The on-call copilot's four model calls in parallel, against the same four in turn. */
final class OncallBench {
    private static final int WARM_UP = 30;
    private static final int ROUNDS = 5;

    private OncallBench() {}

    static void run(Stage stage) throws Exception {
        try (var server = new Connection(stage.holdpoint(Map.of()).port());
                var model = new Connection(stage.model.port())) {
            for (int i = 0; i < WARM_UP; i++) triage(server);
            stage.model.delay = Duration.ofSeconds(2);
            var times = new ArrayList<Double>();
            for (int i = 0; i < ROUNDS; i++) times.add(triage(server));
            long began = System.nanoTime();
            for (int i = 0; i < 4; i++) model.post("/chat/completions", "{}");
            double inTurn = Stage.millisSince(began);
            double median = Stage.percentile(times, 0.5);
            System.out.printf(
                    "four bare calls in turn %.0f ms, a whole triage %.0f ms (median of %d): %.2f times the speed%n",
                    inTurn, median, ROUNDS, inTurn / median);
        }
    }

    private static double triage(Connection server) throws IOException {
        long began = System.nanoTime();
        String reply = server.post("/responses", "{\"model\": \"oncall_copilot\", \"input\": \"Checkout is down\"}");
        double millis = Stage.millisSince(began);
        JsonNode result = Json.parse(Json.parse(reply)
                        .orElseThrow()
                        .at("/output/0/content/0/text")
                        .asText())
                .orElseThrow();
        if (!result.get("failures").isEmpty()) throw new IOException(reply);
        return millis;
    }
}
