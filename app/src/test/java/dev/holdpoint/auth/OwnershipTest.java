package dev.holdpoint.auth;

import static dev.holdpoint.rig.Api.each;
import static dev.holdpoint.rig.Api.json;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.http.Route;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.OnBothStores;
import dev.holdpoint.rig.Reply;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.Wait;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class OwnershipTest extends OnBothStores {
    private Rig.Local local;

    @Override
    protected Api serve() {
        local = rig.withTeam().set("HOLDPOINT_WHOLE_PROMPTS", "true").serve();
        return local.api();
    }

    @Test
    void onlyTheListedRoutesAreOpen() {
        var open = new TreeSet<String>();
        for (Route route : local.server().routes()) {
            String path = route.path().replaceAll("\\{\\w+}", "x");
            for (Api stranger : List.of(api, api.as("nobody"))) {
                Reply reply = stranger.send(route.method().name(), path, null);
                if (reply.status() != 401) open.add(route.path());
                else assertThat(reply.header("WWW-Authenticate")).isEqualTo("Bearer");
            }
        }
        assertThat(open)
                .containsExactlyInAnyOrder(
                        "/",
                        "/embed",
                        "/widget.js",
                        "/assets/{file}",
                        "/assets/{folder}/{file}",
                        "/manual",
                        "/manual/{page}",
                        "/manual/docs/{page}",
                        "/health",
                        "/readiness",
                        "/openapi.json",
                        "/docs",
                        "/docs/{file}",
                        "/openapi-foundry.json",
                        "/agent.schema.json",
                        "/.well-known/oauth-protected-resource/mcp",
                        "/.well-known/agent-card.json",
                        "/a2a/.well-known/agent-card.json",
                        "/a2a/{agent}/.well-known/agent-card.json");
    }

    @Test
    void aKeyComesInEitherHeader() {
        api.with("api-key", "secret-of-alice")
                .with("Authorization", "Bearer placeholder")
                .get("/runs");
        api.with("Authorization", "bearer  secret-of-alice ").get("/runs");
        assertThat(api.with("api-key", "secret-of-alic")
                        .send("GET", "/runs", null)
                        .expect(401)
                        .toString())
                .doesNotContain("secret-of");
    }

    @Test
    void everyRouteWithAnIdHidesOtherCallersRecords() {
        Api alice = api.as("alice");
        String session = alice.session("code_review");
        JsonNode turn = alice.turn(session, "x");
        String conversation = alice.post("/conversations", null).get("id").asText();
        JsonNode response = alice.respond("{'conversation': '%s', 'input': 'hi'}", conversation);
        Map<String, String> ids = Map.of(
                "/runs/{id}",
                turn.get("id").asText(),
                "/sessions/{id}",
                session,
                "/schedules/{id}",
                alice.post("/schedules", json("{'graph_id': 'assistant', 'input': {'message': 'hi'}, 'every': '1h'}"))
                        .get("id")
                        .asText(),
                "/model_calls/{number}",
                "1",
                "/signals/{name}",
                "go",
                "/turns/{turn_id}",
                turn.get("id").asText(),
                "/questions/{id}",
                turn.get("question_id").asText(),
                "/responses/{id}",
                response.get("id").asText(),
                "/conversations/{id}",
                conversation,
                "/items/{item_id}",
                response.at("/output/0/id").asText());
        JsonNode body = json(
                "{'resume_value': 'accept', 'value': 'accept', 'input': 'accept', 'score': 1, 'items': ['x'], 'metadata': {}}");

        List<Route> routes = local.server().routes().stream()
                .filter(route -> route.path().contains("{")
                        && !route.path().matches(".*/(agents|models|docs|a2a|agui|assets|manual|owners)/.*"))
                .toList();
        assertThat(routes).hasSizeGreaterThan(40).allSatisfy(route -> {
            String path = fill(route, ids);
            String method = route.method().name();
            for (Api other : List.of(api.as("bob"), alice.with("x-agent-user-id", "someone")))
                other.send(method, path, bodyFor(route, body)).expect(404);
            if (method.equals("GET")) api.as("root").send(method, path, null).expect(200);
        });
        for (String method : List.of("GetTask", "CancelTask", "SubscribeToTask", "SendMessage")) {
            JsonNode request = json(
                    "{'jsonrpc': '2.0', 'id': 1, 'method': '%1$s', 'params': {'id': %2$s, 'message': {'taskId': %2$s, 'parts': [{'text': 'accept'}]}}}",
                    method, turn.get("id"));
            for (String other : List.of("bob", "carol"))
                assertThat(api.as(other).post("/a2a", request).at("/error/code").asInt())
                        .isEqualTo(-32_001);
        }
        // An approver may answer its question, which opens four routes to her for reading and no other.
        assertThat(routes.stream()
                        .filter(route -> !route.path().matches("/questions/\\{id}(/answer)?"))
                        .filter(route -> api.as("carol")
                                        .send(route.method().name(), fill(route, ids), bodyFor(route, body))
                                        .status()
                                != 404)
                        .map(route -> route.method() + " " + route.path()))
                .containsExactlyInAnyOrder(
                        "GET /runs/{id}",
                        "GET /runs/{id}/state",
                        "GET /runs/{id}/history",
                        "GET /questions/{id}/context");
        api.as("bob")
                .tryToRespond("{'previous_response_id': %s, 'input': 'hi'}", response.get("id"))
                .expect(404);
        api.as("bob")
                .tryToRespond("{'input': [{'id': %s}]}", response.at("/output/0/id"))
                .expect(404);
        assertThat(api.as("bob").get("/runs").toString() + api.as("bob").get("/questions"))
                .doesNotContain(session.substring(0, 23));
        assertThat(each(api.as("root").get("/runs").get("data"), "id"))
                .contains(turn.get("id").asText());
        assertThat(alice.state(turn.get("id").asText()).get("status").asText()).isEqualTo("interrupted");
    }

    private static String fill(Route route, Map<String, String> ids) {
        String path = route.path();
        for (var id : ids.entrySet())
            path = path.replace(id.getKey(), id.getKey().replaceFirst("\\{.*", id.getValue()));
        return path;
    }

    private static JsonNode bodyFor(Route route, JsonNode body) {
        return route.method().name().equals("POST") ? body : null;
    }

    @Test
    void callersWhoChooseTheSameNamesDoNotMeet() {
        FakeModel.Script script = model.script();
        List<JsonNode> responses = Stream.of("alice", "bob")
                .map(name -> api.as(name)
                        .with("Idempotency-Key", "same")
                        .with("x-agent-response-id", "same")
                        .respond("{'conversation': 'same', 'input': '%s %s'}", name, script.tag()))
                .toList();
        assertThat(script.call(1).messages()).containsExactly("user: bob " + script.tag());
        assertThat(api.as("alice").get("/responses/same")).isEqualTo(responses.getFirst());

        JsonNode asked = api.as("alice").respond("{'model': 'support_agent', 'input': 'An outage'}");
        JsonNode refused = api.as("bob")
                .send("POST", "/responses", Map.of("input", List.of(asked.at("/output/0"), "yes")))
                .expect(409);
        assertThat(refused.at("/error/code").asText()).isEqualTo("question_unknown");
    }

    @Test
    void tokensAreAddedUpByOwner() {
        Api carol = api.as("carol");
        assertThat(carol.settled(carol.review("x")).get("owner").asText()).isEqualTo("key:carol");
        carol.with("x-agent-user-id", "a part").respond("{'input': 'hi', 'store': false}");
        JsonNode own = Wait.until(
                () -> carol.get("/usage").get("data"),
                data -> data.at("/0/usage/total_tokens").asInt() == 30);
        assertThat(own).hasSize(1);
        assertThat(own.at("/0/by_agent/assistant/total_tokens").asInt()).isEqualTo(15);
        assertThat(api.as("root").get("/usage").get("data")).contains(own.get(0));
    }
}
