package dev.holdpoint.fuzz;

import static dev.holdpoint.rig.Api.json;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Reply;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;

/** A changed request is refused with a reason, or is carried out and can be read back. Api holds each reply to the OpenAPI document. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class RequestFuzzTest {
    /** Each is a path and a body. A name such as $RUN stands for the id of something that is made for that request. */
    private static final List<String> SAMPLES = Fuzz.samples("requests.txt");

    private static final List<JsonNode> BODIES =
            SAMPLES.stream().map(RequestFuzzTest::bodyOf).toList();
    private static final Pattern PLACEHOLDER = Pattern.compile("\\$[A-Z]+");

    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE)
            .file("rater.yaml", "{name: rater, instructions: Rate., output_schema: {enum: [1, 2]}}")
            .cache(ThreadRepository.CacheMode.OFF);

    private final Api api = rig.serve().api();

    @Test
    void aChangedRequestIsRefusedOrCanBeReadBack() {
        Fuzz.run(60, Set.of("refused", "accepted"), mutator -> {
            String sample = filled(mutator.pick(SAMPLES));
            return send(mutator.note(pathOf(sample)), mutator.note(mutator.json(bodyOf(sample), BODIES)));
        });
    }

    @Test
    void everySampleIsValid() {
        for (String sample : SAMPLES) {
            String request = filled(sample);
            assertThat(send(pathOf(request), bodyOf(request))).as(request).isEqualTo("accepted");
        }
    }

    @Test
    void aNumberThatWouldFillTheHeapIsNeverCheckedAgainstASchema() {
        Act huge = Act.say("1e999999999");
        JsonNode failed = api.settled(api.start(
                "rater", Map.of("message", rig.model().script(huge, huge).tag())));
        assertThat(failed.at("/error/message").asText()).contains("too large an exponent");
    }

    private static String pathOf(String sample) {
        return sample.lines().findFirst().orElseThrow();
    }

    private static JsonNode bodyOf(String sample) {
        return Json.parse(sample.substring(sample.indexOf('\n'))).orElseThrow();
    }

    private String filled(String sample) {
        var ids = new HashMap<String, String>();
        return PLACEHOLDER.matcher(sample).replaceAll(found -> idOf(found.group(), ids));
    }

    private String idOf(String name, Map<String, String> ids) {
        if (!ids.containsKey(name)) {
            ids.put(
                    name,
                    switch (name) {
                        case "$RUN" ->
                            api.settled(api.review("x")).get("run_id").asText();
                        case "$QUESTION" ->
                            api.state(idOf("$RUN", ids)).at("/questions/0/id").asText();
                        case "$APPROVAL" ->
                            api.settled(api.report("outage"))
                                    .at("/questions/0/id")
                                    .asText();
                        case "$SESSION" -> api.session("assistant");
                        case "$CONVERSATION" ->
                            api.post("/conversations", json("{}")).get("id").asText();
                        case "$RESPONSE" ->
                            api.respond("{'model': 'code_review', 'input': 'x'}")
                                    .get("id")
                                    .asText();
                        default -> throw new IllegalArgumentException(name);
                    });
        }
        return ids.get(name);
    }

    private String send(String path, Object body) {
        String before = newestRun();
        Reply reply = api.send("POST", path, body);
        JsonNode json = reply.json();
        assertThat(reply.status()).as(reply.text()).isLessThan(500);
        String run = newestRun();
        if (!run.isEmpty()) readRun(run);
        if (reply.status() != 200 || (path.startsWith("/a2a") && json.has("error"))) {
            assertThat(json.at("/error/message").asText()
                            + json.at("/detail/0/msg").asText()
                            + json.path("detail").asText())
                    .as(reply.text())
                    .isNotBlank()
                    .doesNotContain("Exception", "java.");
            assertThat(run).as("A refused request starts no run").isEqualTo(before);
            return "refused";
        }
        readBack(path, reply);
        return "accepted";
    }

    private String newestRun() {
        return api.get("/runs?limit=1").at("/data/0/id").asText();
    }

    private void readRun(String run) {
        JsonNode state = api.settled(run);
        assertThat(state.at("/error/code").asText()).as(state::toString).isNotEqualTo("agent_error");
        api.get("/runs/" + run + "/history");
    }

    private void readBack(String path, Reply reply) {
        String[] parts = path.split("/", -1);
        String id = parts.length > 2 ? parts[2] : reply.json().path("id").asText();
        switch (parts[1]) {
            case "responses" -> {
                JsonNode response = reply.json().isObject()
                        ? reply.json()
                        : firstFrame(reply).get("response");
                if (!response.get("store").asBoolean()) return;
                api.get("/responses/" + response.get("id").asText());
                api.get("/responses/" + response.get("id").asText() + "/input_items");
            }
            case "conversations" -> {
                api.get("/conversations/" + id);
                api.get("/conversations/" + id + "/items");
            }
            case "sessions" -> {
                api.get("/sessions/" + id);
                api.get("/sessions?limit=1");
            }
            case "questions" -> api.get("/questions/" + id);
            case "runs" -> api.get("/runs/" + reply.json().path("run_id").asText(id) + "/feedback");
            case "a2a" ->
                api.post(
                        "/a2a",
                        json(
                                "{'jsonrpc': '2.0', 'id': 1, 'method': 'tasks/get', 'params': {'id': '%s'}}",
                                newestRun()));
            default -> {}
        }
    }

    private static JsonNode firstFrame(Reply reply) {
        return reply.text()
                .lines()
                .filter(line -> line.startsWith("data:"))
                .findFirst()
                .flatMap(line -> Json.parse(line.substring("data:".length())))
                .orElseThrow();
    }
}
