package dev.holdpoint.http;

import static dev.holdpoint.rig.Api.each;
import static dev.holdpoint.rig.Api.json;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.GraphAgent;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.OnBothStores;
import dev.holdpoint.rig.Rig;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;
import org.bsc.langgraph4j.action.AsyncNodeAction;
import org.bsc.langgraph4j.state.AgentState;
import org.junit.jupiter.api.Test;

class LargeContentTest extends OnBothStores {
    @Override
    protected Api serve() {
        var graph = new StateGraph<>(AgentState::new);
        try {
            for (String node : List.of("a", "b", "c"))
                graph.addNode(node, AsyncNodeAction.node_async(_ -> Map.of("text", node.repeat(3_000_000))));
            graph.addEdge(StateGraph.START, "a")
                    .addEdge("a", "b")
                    .addEdge("b", "c")
                    .addEdge("c", StateGraph.END);
        } catch (GraphStateException e) {
            throw new AssertionError(e);
        }
        return rig.serve(GraphAgent.of("writer", graph)).api();
    }

    private static String image(char fill, int length) {
        return "data:image/png;base64," + String.valueOf(fill).repeat(length);
    }

    private String conversationWith(String... images) {
        String id = api.post("/conversations", Map.of()).get("id").asText();
        for (String url : images)
            api.post(
                    "/conversations/" + id + "/items",
                    json(
                            "{'items': [{'role': 'user', 'content': [{'type': 'input_image', 'image_url': '%s'}]}]}",
                            url));
        return id;
    }

    @Test
    void onlyTheNewestImagesAreSentAndAllCanBeReadBackInPages() {
        List<String> images = List.of(image('A', 9 << 20), image('B', 9 << 20), image('C', 9 << 20));
        String id = conversationWith(images.toArray(String[]::new));
        FakeModel.Script script = model.script();
        api.respond("{'conversation': '%s', 'input': '%s'}", id, script.tag());

        JsonNode sent = script.call(0).body();
        assertThat(sent.findValuesAsText("url").equals(images.subList(1, 3))).isTrue();
        assertThat(sent.findValuesAsText("content")).anyMatch(text -> text.contains("is left out"));
        JsonNode page = api.get("/conversations/" + id + "/items?order=asc");
        assertThat(page.get("has_more").asBoolean()).isTrue();
        assertThat(page.findValuesAsText("image_url").equals(images.subList(0, 1)))
                .isTrue();
    }

    @Test
    void aBranchOfAConversationHasItsImages() {
        String url = image('A', 50_000);
        FakeModel.Script script = model.script();
        api.respond("{'conversation': '%s', 'store': false, 'input': '%s'}", conversationWith(url), script.tag());

        assertThat(script.call(0).body().findValuesAsText("url")).containsExactly(url);
    }

    @Test
    void aPageOfLongQuestionsEndsEarlyAndTheNextGoesOn() {
        List<String> runs = IntStream.range(0, 3)
                .mapToObj(i -> api.report("An outage " + i + "漢".repeat(900_000)))
                .toList();
        runs.forEach(api::settled);

        JsonNode first = api.get("/questions?agent=support_agent");
        JsonNode second = api.get(
                "/questions?agent=support_agent&after=" + first.get("last_id").asText());
        assertThat(List.of(first, second))
                .map(page -> page.get("has_more").asBoolean())
                .containsExactly(true, false);
        assertThat(List.of(first, second))
                .flatMap(page -> each(page.get("data"), "run_id"))
                .containsExactlyInAnyOrderElementsOf(runs);
        assertThat(api.get("/runs?graph_id=support_agent").get("data")).hasSize(3);
    }

    @Test
    void theBoundsOnValuesAndOnAConversationAreNamed() {
        assertThat(api.send(
                                "POST",
                                "/runs",
                                Map.of(
                                        "graph_id",
                                        "assistant",
                                        "input",
                                        Map.of("messages", Collections.nCopies(600_000, "a"))))
                        .expect(413)
                        .toString())
                .contains("500000 JSON");

        String items = "/conversations/" + conversationWith() + "/items";
        var body = Map.of("items", Collections.nCopies(18, Map.of("role", "user", "content", "x".repeat(999_000))));
        api.send("POST", items, body).expect(200);
        assertThat(api.send("POST", items, body).expect(413).toString()).contains("at most 32 MB");
    }

    @Test
    void aCallersStalledUploadsLeaveRoomForAnothersLargeBody() throws Exception {
        try (var small = new Rig(store).withTeam().set("HOLDPOINT_MEMORY", "160MB")) {
            Api server = small.serve().api();
            var statuses = new ArrayList<String>();
            for (int i = 0; i < 2; i++) {
                Socket stalled = small.own(new Socket(
                        InetAddress.getLoopbackAddress(),
                        URI.create(server.url()).getPort()));
                stalled.getOutputStream()
                        .write(
                                "POST /runs HTTP/1.1\r\nHost: localhost\r\napi-key: secret-of-alice\r\nExpect: 100-continue\r\nContent-Length: 15000000\r\n\r\n"
                                        .getBytes(StandardCharsets.UTF_8));
                statuses.add(new String(stalled.getInputStream().readNBytes(12), StandardCharsets.UTF_8));
            }

            assertThat(statuses).containsExactly("HTTP/1.1 100", "HTTP/1.1 503");
            assertThat(server.as("bob").review("x = 1\n".repeat(150_000))).isNotEmpty();
        }
    }

    @Test
    void theTurnsOfASessionAndTheHistoryOfARunArePagedBySize() {
        String session = api.session("assistant");
        for (int i = 0; i < 3; i++) api.turn(session, i + "漢".repeat(900_000));
        JsonNode turns = api.get("/sessions/" + session);
        assertThat(turns.get("turns")).hasSize(2);
        assertThat(api.get("/sessions/" + session + "?after="
                                + turns.get("last_id").asText())
                        .get("turns"))
                .hasSize(1);

        String run = api.start("writer", Map.of());
        api.settled(run);
        JsonNode history = api.get("/runs/" + run + "/history");
        assertThat(each(history.get("data"), "id")).containsExactly("1", "2");
        assertThat(api.get("/runs/" + run + "/history?after=2")
                        .at("/data/0/delta/text")
                        .asText())
                .startsWith("ccc")
                .hasSize(3_000_000);
    }
}
