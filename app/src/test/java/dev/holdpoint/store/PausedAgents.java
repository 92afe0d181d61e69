package dev.holdpoint.store;

import static dev.holdpoint.rig.Api.textOf;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Receiver;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.Tracker;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** Agent files that pause for a tool approval or in a delegate, with the servers that they call. */
final class PausedAgents {
    /** The runs that {@link #pause} starts with {@code POST /runs}. */
    static final List<String> RUNS = List.of("tool_approval", "delegated_approval", "delegated_question");

    /** An approval is bound to its tool's address, so the samples need fixed ports. These lie below the range that is given out. */
    private static final int SHOP_PORT = 28_431;

    private static final int TRACKER_PORT = 28_432;

    private final Rig rig;
    private final Receiver http;
    private final Tracker tracker;

    PausedAgents(Rig rig) {
        this.rig = rig;
        http = rig.own(new Receiver(SHOP_PORT));
        tracker = rig.own(new Tracker("/mcp", TRACKER_PORT)).start();
        rig.set("HOLDPOINT_AGENTS_DIR", Path.of("src/test/stored/agents").toString())
                .set("SHOP_URL", http.url())
                .set("TRACKER_URL", tracker.url())
                .set("HOLDPOINT_TICKET_WEBHOOK", http.url() + "/tickets");
    }

    /** Each tool approval follows a read in the same node, which must not be repeated either. */
    ObjectNode pause(Api api) {
        String refund = script("getOrder {'id':'1'}", "refund {'id':'1','body':{'cents':100}}");
        String delegated = script("getOrder {'id':'2'}", "refund {'id':'2','body':{'cents':200}}");
        ObjectNode paused = Json.object()
                .put("tool_approval", api.start("clerk", Map.of("message", refund)))
                .put(
                        "delegated_approval",
                        api.start("desk", Map.of("message", script("clerk {'message':'" + delegated + "'}"))))
                .put(
                        "delegated_question",
                        api.start(
                                "desk",
                                Map.of("message", script("support_agent {'message':'An outage','user_name':'Ada'}"))));
        for (String run : RUNS)
            assertThat(status(api.settled(paused.get(run).asText()))).isEqualTo("interrupted");
        JsonNode response = api.respond(
                "{'model':'triage','conversation':'tidy','input':'%s'}",
                script("get_issue {'id':'3'}", "close_issue {'id':'3'}"));
        return paused.put(
                "mcp_approval",
                response.get("output")
                        .valueStream()
                        .filter(item -> item.get("type").asText().equals("mcp_approval_request"))
                        .findFirst()
                        .orElseThrow()
                        .get("id")
                        .asText());
    }

    /** Approves all that {@link #pause} left open. Returns the calls that follow, with their effect keys. */
    JsonNode approve(Api api, JsonNode paused) {
        int httpBefore = http.received().size();
        int mcpBefore = tracker.calls().size();
        for (String name : RUNS) {
            String run = paused.get(name).asText();
            assertThat(status(api.answer(run, "yes"))).as(name).isEqualTo("complete");
            assertThat(api.resume(run, "yes").status()).as(name + " again").isEqualTo(409);
        }
        assertThat(textOf(api.respond(
                        "{'model':'triage','conversation':'tidy','input':"
                                + "[{'type':'mcp_approval_response','approval_request_id':'%s','approve':true}]}",
                        paused.get("mcp_approval").asText())))
                .isEqualTo(Act.USUAL_TEXT);

        var calls = Json.array();
        http.received().stream()
                .skip(httpBefore)
                .forEach(request -> calls.addObject()
                        .put("call", request.path())
                        .put("key", request.headers().getFirst("Idempotency-Key"))
                        .put("body", request.text()));
        tracker.calls().stream()
                .skip(mcpBefore)
                .forEach(call -> calls.addObject().put("call", call));
        assertThat(Api.each(calls, "call")).containsExactly("/orders/1", "/orders/2", "/tickets", "close_issue 3");
        return calls;
    }

    private String script(String... toolCalls) {
        return rig.model().script(Act.useTools(toolCalls)).tag();
    }

    private static String status(JsonNode state) {
        return state.get("status").asText();
    }
}
