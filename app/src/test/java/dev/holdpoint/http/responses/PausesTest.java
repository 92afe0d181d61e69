package dev.holdpoint.http.responses;

import static dev.holdpoint.rig.Api.json;
import static dev.holdpoint.rig.Api.textOf;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.OnBothStores;
import dev.holdpoint.rig.Reply;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PausesTest extends OnBothStores {
    private static final String IN_CALL_STYLE =
            "{'model': '%s', 'input': 'An outage', 'metadata': {'pause_style': 'function_call'}, 'store': %s}";

    private static String newConversation() {
        return "mine-" + UUID.randomUUID();
    }

    private Reply output(JsonNode asked, String output) {
        var item = Map.of(
                "type", "function_call_output", "call_id", asked.at("/pending_questions/0/id"), "output", output);
        return api.send("POST", "/responses", Map.of("previous_response_id", asked.get("id"), "input", List.of(item)));
    }

    private Reply runOf(JsonNode response) {
        return api.send("GET", "/runs/" + response.get("run_id").asText() + "/state", null);
    }

    @Test
    void aConversationThatWasNeverSeenCarriesAPauseAndKeepsItsAgent() {
        String conversation = newConversation();
        JsonNode asked = api.respond(
                "{'model': 'support_agent', 'conversation': '%s', 'input': 'An outage', 'metadata': {'user_name': 'Ada'}}",
                conversation);
        assertThat(asked.at("/pending_questions/0/payload/user_name").asText()).isEqualTo("Ada");
        assertThat(textOf(
                        api.respond("{'model': 'gpt-4o', 'conversation': '%s', 'input': 'yes please'}", conversation)))
                .contains("TKT-");
        assertThat(textOf(api.respond("{'model': 'gpt-4o', 'conversation': '%s', 'input': 'A typo'}", conversation)))
                .contains("follow-up");

        JsonNode items =
                api.get("/conversations/" + conversation + "/items?order=asc").get("data");
        assertThat(items.at("/1/content")).isEqualTo(asked.at("/output/0/content"));
        assertThat(items.at("/2/content/0/text").asText()).isEqualTo("yes please");
    }

    @Test
    void anItemAddedToTheConversationAnswersWhenTheInputIsEmpty() {
        String conversation = api.post("/conversations", json("{'items': [{'role': 'user', 'content': 'An outage'}]}"))
                .get("id")
                .asText();
        assertThat(api.respond("{'model': 'support_agent', 'conversation': '%s', 'input': ''}", conversation)
                        .get("pending_questions"))
                .hasSize(1);
        api.post("/conversations/" + conversation + "/items", json("{'items': [{'role': 'user', 'content': 'yes'}]}"));
        assertThat(textOf(api.respond("{'conversation': '%s', 'input': ''}", conversation)))
                .contains("TKT-");
    }

    @Test
    void aQuestionRaisedOnOneProtocolIsAnsweredOnAnother() {
        JsonNode asked = api.respond("{'model': 'code_review', 'input': 'x'}");
        assertThat(api.answer(asked.get("run_id").asText(), "accept")
                        .get("status")
                        .asText())
                .isEqualTo("complete");
        output(asked, "reject").expect(409);

        String session = api.session("code_review");
        api.turn(session, "x");
        assertThat(textOf(api.respond("{'conversation': '%s', 'input': 'accept'}", session)))
                .contains("accepted");
    }

    @Test
    void oneOfSimultaneousAnswersWinsAndNoneBranches() {
        JsonNode asked = api.respond("{'model': 'code_review', 'input': 'x'}");
        List<Reply> replies = Api.together(
                8, _ -> api.tryToRespond("{'previous_response_id': %s, 'input': 're_review'}", asked.get("id")));
        assertThat(replies).extracting(Reply::status).containsOnly(200, 409).containsOnlyOnce(200);
    }

    @Test
    void theInterruptItemHoldsThePayloadAndOnlyResumeIsRead() {
        JsonNode asked = api.respond(IN_CALL_STYLE, "support_agent", true);
        JsonNode question = asked.at("/pending_questions/0");
        assertThat(asked.at("/output/1/name").asText()).isEqualTo("__hosted_agent_adapter_interrupt__");
        assertThat(Json.parse(asked.at("/output/1/arguments").asText()))
                .contains(Json.tree(Map.of("interrupt_id", question.get("id"), "value", question.get("payload"))));

        for (String bypass :
                List.of("{'goto': 'create_ticket'}", "{'resume': true, 'update': {'escalation_approved': true}}")) {
            assertThat(output(asked, json(bypass).toString())
                            .expect(400)
                            .at("/error/message")
                            .asText())
                    .contains("bypass");
        }
        assertThat(output(asked, "{\"resume\": \"perhaps\"}").expect(200).at("/pending_questions/0/id"))
                .isEqualTo(question.get("id"));
        assertThat(textOf(output(asked, "approved").expect(200))).contains("TKT-");
    }

    @Test
    void anApprovalAnswersOnlyAYesOrNo() {
        String approval =
                "{'previous_response_id': %s, 'input': [{'type': 'mcp_approval_response', 'approval_request_id': %s, 'approve': true}]}";
        JsonNode review = api.respond("{'model': 'code_review', 'input': 'x'}");
        assertThat(api.tryToRespond(approval, review.get("id"), review.at("/pending_questions/0/id"))
                        .expect(400)
                        .toString())
                .contains("accept, reject");

        JsonNode asked = api.respond("{'model': 'support_agent', 'input': 'An outage'}");
        api.tryToRespond(approval, asked.get("id"), Json.tree(UUID.randomUUID().toString()))
                .expect(404);
        assertThat(textOf(api.respond(approval, asked.get("id"), asked.at("/pending_questions/0/id"))))
                .contains("TKT-");
    }

    @Test
    void aReplayedHistoryAnswersInFullOrByReference() {
        JsonNode asked = api.respond("{'model': 'support_agent', 'input': 'An outage'}");
        Map<String, Object> inFull =
                Map.of("input", List.of("An outage", asked.at("/output/0"), Map.of("role", "user", "content", "yes")));
        assertThat(textOf(api.post("/responses", inFull))).contains("TKT-");
        api.send("POST", "/responses", inFull).expect(409);

        JsonNode other = api.respond(IN_CALL_STYLE, "support_agent", true);
        assertThat(textOf(api.respond(
                        "{'input': [{'type': 'item_reference', 'id': %s}, {'id': %s}, {'role': 'user', 'content': 'no'}]}",
                        other.at("/output/0/id"), other.at("/output/1/id"))))
                .contains("declined");
    }

    @Test
    void whatIsNotStoredLastsOnlyAsLongAsItsQuestion() {
        runOf(api.respond("{'input': 'hi', 'store': false}")).expect(404);

        JsonNode asked = api.respond(IN_CALL_STYLE, "support_agent", false);
        api.send("GET", "/responses/" + asked.get("id").asText(), null).expect(404);
        runOf(asked).expect(200);
        var answer = Map.of("type", "function_call_output", "call_id", asked.at("/output/1/call_id"), "output", "yes");
        Map<String, Object> replay = Map.of(
                "store", false, "input", List.of("An outage", asked.at("/output/0"), asked.at("/output/1"), answer));
        assertThat(textOf(api.post("/responses", replay))).contains("TKT-");
        runOf(asked).expect(404);
        api.send("POST", "/responses", replay).expect(409);
    }

    @Test
    void anUnstoredTurnReadsItsConversationAndWritesNothingToIt() {
        FakeModel.Script script = model.script();
        String conversation = newConversation();
        api.respond("{'conversation': '%s', 'input': '%s'}", conversation, script.tag());
        api.respond("{'conversation': '%s', 'input': 'off the record', 'store': false}", conversation);
        assertThat(script.call(1).messages()).hasSize(3);

        api.respond(
                "{'conversation': '%s', 'model': 'support_agent', 'input': 'An outage', 'store': false}", conversation);
        assertThat(textOf(api.respond("{'conversation': '%s', 'input': 'yes', 'store': false}", conversation)))
                .contains("TKT-");
        assertThat(api.get("/conversations/" + conversation + "/items").get("data"))
                .hasSize(2);
    }

    @Test
    void aChainsDataGoesWithItsLastResponse() {
        JsonNode asked = api.respond("{'model': 'code_review', 'input': 'x'}");
        JsonNode done = output(asked, "accept").expect(200);
        api.send("DELETE", "/responses/" + asked.get("id").asText(), null).expect(200);
        api.tryToRespond("{'previous_response_id': %s, 'input': 'x'}", asked.get("id"))
                .expect(404);
        runOf(done).expect(200);
        api.send("DELETE", "/responses/" + done.get("id").asText(), null).expect(200);
        runOf(done).expect(404);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            'input': [{'call_id': %1$s, 'output': 'no'}, {'call_id': %1$s, 'output': 'yes'}] | 400
            'input': [{'call_id': %s, 'output': 'yes'}, 'Wait, no']                           | 200
            'input': ['no', {'role': 'assistant', 'content': 'Close it instead?'}, 'yes']     | 200
            'input': 'accept', 'model': 'code_review'                                         | 409
            """)
    void mixedSignalsApproveNothing(String fields, int status) {
        String conversation = newConversation();
        JsonNode asked =
                api.respond("{'conversation': '%s', 'model': 'support_agent', 'input': 'An outage'}", conversation);
        api.tryToRespond(
                        "{'conversation': '" + conversation + "', " + fields + "}", asked.at("/pending_questions/0/id"))
                .expect(status);
        api.tryToRespond(
                        "{'conversation': 'another', 'input': [{'call_id': %s, 'output': 'yes'}]}",
                        asked.at("/pending_questions/0/id"))
                .expect(400);
        api.post("/conversations/" + conversation + "/items", json("{'items': ['Do not escalate this']}"));
        api.respond("{'conversation': '%s', 'input': 'ok'}", conversation);
        assertThat(runOf(asked).json().get("question_id")).isEqualTo(asked.at("/pending_questions/0/id"));
    }

    @Test
    void aClientThatKeepsItsHistoryInAConversationGetsTheReferenceBack() {
        JsonNode asked = api.respond("{'model': 'support_agent', 'input': 'An outage'}");
        String notebook = api.post("/conversations", Map.of("items", asked.get("output")))
                .get("id")
                .asText();
        JsonNode kept = api.get("/conversations/" + notebook + "/items").at("/data/0");
        JsonNode done = api.post("/responses", Map.of("input", List.of(kept, "yes")));
        assertThat(textOf(done)).contains("TKT-");
        api.respond("{'previous_response_id': %s, 'input': 'ok'}", done.get("id"));
    }
}
