package dev.holdpoint.http.responses;

import static dev.holdpoint.rig.Api.each;
import static dev.holdpoint.rig.Api.json;
import static dev.holdpoint.rig.Api.textOf;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.ModelCall;
import dev.holdpoint.rig.Reply;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;

@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class CompactionTest {
    private static final String LONG = "Tuesday. ".repeat(1_000);

    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE).withTeam();

    private final Api api = rig.serve().api().as("alice");

    private static Map<String, String> said(String role, String text) {
        return Map.of("role", role, "content", text);
    }

    private Reply compact(Object... input) {
        return api.send("POST", "/responses/compact", Map.of("model", "assistant", "input", List.of(input)));
    }

    private static Reply carryOn(Api caller, JsonNode compacted, String text) {
        ArrayNode input = compacted.get("output").<ArrayNode>deepCopy().addPOJO(said("user", text));
        return caller.send("POST", "/responses", Map.of("model", "assistant", "input", input));
    }

    @Test
    void aShortHistoryComesBackWholeAndInOrderWithNoModelCall() {
        FakeModel.Script script = rig.model().script(Act.say("Done"));
        JsonNode picture = json(
                "{'role': 'user', 'content': [{'text': 'ok'}, {'image_url': 'https://pictures.example/cat.png'}]}");
        JsonNode compacted = compact(
                        said("user", script.tag()),
                        said("assistant", "One"),
                        picture,
                        said("assistant", "Two"),
                        said("user", "ok"),
                        said("assistant", "Three"))
                .expect(200);
        assertThat(each(compacted.get("output"), "type"))
                .containsExactly("message", "message", "message", "compaction");
        assertThat(compacted.at("/usage/total_tokens").asInt()).isZero();

        carryOn(api, compacted, "Next").expect(200);
        List<JsonNode> sent = script.call(0)
                .body()
                .get("messages")
                .valueStream()
                .filter(message -> !message.get("role").asText().equals("system"))
                .map(message -> message.get("content"))
                .toList();
        assertThat(sent.stream().map(JsonNode::asText))
                .containsExactly(script.tag(), "One", "", "Two", "ok", "Three", "Next");
        assertThat(sent.get(2).toString()).contains("cat.png");
    }

    @Test
    void aLongHistoryIsSummarisedUpToTheLastReplyAndACallStaysWithItsResult() {
        FakeModel.Script script = rig.model().script(Act.say("It is on Tuesday."), Act.say("Done"));
        JsonNode compacted = compact(
                        said("system", "Be brief."),
                        said("user", script.tag()),
                        said("assistant", LONG),
                        said("user", "And the weather?"),
                        json("{'call_id': 'call_1', 'name': 'get_weather', 'arguments': '{}'}"),
                        json("{'call_id': 'call_1', 'output': '12 C'}"))
                .expect(200);
        assertThat(script.call(0).body().toString()).contains(LONG.strip());
        assertThat(compacted.at("/usage/output_tokens").asInt()).isEqualTo(ModelCall.OUTPUT_TOKENS);
        assertThat(compacted.toString().length()).isLessThan(LONG.length() / 4);

        carryOn(api, compacted, "Next").expect(200);
        assertThat(script.call(1).body().toString())
                .containsSubsequence("And the weather?", "It is on Tuesday.", "get_weather", "12 C", "Next")
                .contains("Be brief.")
                .doesNotContain("Tuesday. Tuesday.");
    }

    @Test
    void aSummaryThatFailsIsAnErrorAndNotAShorterHistory() {
        FakeModel.Script script = rig.model().script(Act.stopFor("length", "It is"));
        JsonNode refused = compact(
                        said("user", script.tag()), said("assistant", LONG), said("user", "?"), said("assistant", "!"))
                .expect(502);
        assertThat(refused.at("/error/message").asText()).contains("could not be summarised");
    }

    @Test
    void anOpenQuestionIsAnsweredOnceThroughItsCompactionAndOnlyByItsOwner() {
        JsonNode asked = api.respond("{'model': 'support_agent', 'input': 'An outage'}");
        JsonNode request = json(
                "{'model': 'support_agent', 'previous_response_id': '%s'}",
                asked.get("id").asText());
        api.as("bob").send("POST", "/responses/compact", request).expect(404);
        JsonNode compacted = api.post("/responses/compact", request);
        JsonNode again =
                api.post("/responses/compact", Map.of("model", "support_agent", "input", compacted.get("output")));

        carryOn(api.as("bob"), again, "yes").expect(409);
        assertThat(textOf(carryOn(api, again, "yes").expect(200))).contains("TKT-");
        carryOn(api, compacted, "yes").expect(409);
    }

    @Test
    void whatCannotBeCompactedOrOpenedIsNamed() {
        assertThat(api.send("POST", "/responses/compact", json("{'input': 'x'}"))
                        .expect(400)
                        .at("/error/param")
                        .asText())
                .isEqualTo("model");
        assertThat(compact().expect(400).at("/error/param").asText()).isEqualTo("input");
        String question = api.respond("{'model': 'support_agent', 'input': 'An outage'}")
                .at("/pending_questions/0/id")
                .asText();
        assertThat(compact(json("{'call_id': '%s', 'output': 'yes'}", question))
                        .expect(400)
                        .at("/error/message")
                        .asText())
                .contains("ends with an answer");

        String nested = "hp1." + Base64.getUrlEncoder().encodeToString("[{\"type\":\"compaction\"}]".getBytes(UTF_8));
        for (String content : List.of("gAAAAAB", "hp1.!", "hp1.e30", "hp1.W3s", nested)) {
            assertThat(api.tryToRespond("{'input': [{'type': 'compaction', 'encrypted_content': '%s'}]}", content)
                            .expect(400)
                            .at("/error/param")
                            .asText())
                    .startsWith("input[0].encrypted_content");
        }
    }
}
