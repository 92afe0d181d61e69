package dev.holdpoint.auth;

import static dev.holdpoint.rig.Api.json;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Reply;
import dev.holdpoint.rig.ResponseSocketClient;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.VisitorView;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Supplier;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A visitor reads neither an agent's instructions nor the name of a setting. */
class VisitorViewTest {
    private static final String SECRET = "The discount code is PELICAN";

    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE)
            .withTeam()
            .set("HOLDPOINT_PUBLIC_AGENTS", "shop, oncall_copilot")
            .set("HOLDPOINT_WHOLE_PROMPTS", "true")
            .file("shop.yaml", "name: shop\ninstructions: " + SECRET);

    /** The provider's refusal quotes the prompt, as a validation error may. */
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void noRouteGivesAVisitorTheInstructions(boolean modelRefuses) {
        Rig.Local local = rig.serve();
        Api visitor = local.api().with(Visitors.HEADER, Visitors.newSecret());
        Act act = modelRefuses ? Act.refuse(400, "invalid_prompt", "Bad input: " + SECRET) : Act.say("Hello.");
        Supplier<String> message = () -> rig.model().script(act, act, act).tag();
        var read = new ArrayList<Object>();

        String session = visitor.session("shop");
        JsonNode turn = visitor.turn(session, message.get());
        String run = turn.get("run_id").asText();
        JsonNode response = visitor.tryToRespond("{'model': 'shop', 'input': '%s'}", message.get())
                .json();
        read.addAll(List.of(turn, response));
        for (boolean stream : List.of(false, true)) {
            Object body = json(
                    "{'model': 'shop', 'stream': %s, 'messages': [{'role': 'user', 'content': '%s'}]}",
                    stream, message.get());
            read.add(
                    stream
                            ? visitor.stream("/chat/completions", body).all()
                            : visitor.send("POST", "/chat/completions", body).text());
        }
        read.add(visitor.stream("/responses", json("{'model': 'shop', 'stream': true, 'input': '%s'}", message.get()))
                .all());
        read.add(
                visitor.post("/runs?wait=20", json("{'graph_id': 'shop', 'input': {'message': '%s'}}", message.get())));
        read.add(visitor.stream(
                        "/agui/shop",
                        json(
                                "{'threadId': '%s', 'runId': 'r', 'messages': [{'id': 'm', 'role': 'user', 'content': '%s'}]}",
                                UUID.randomUUID(), message.get()))
                .all());
        read.add(visitor.stream("/runs/" + run + "/stream").all());
        // Every route that reads, so that one which is opened to visitors later is covered too.
        Map<String, String> ids = Map.of(
                "runs",
                run,
                "sessions",
                session,
                "agents",
                "shop",
                "responses",
                response.path("id").asText("none"));
        local.server().routes().stream()
                .filter(route -> route.method().name().equals("GET"))
                .map(route -> route.path())
                .filter(path -> path.matches("/(runs|sessions|agents|responses)/.*") && !path.endsWith("/stream"))
                .map(path -> path.replace("{turn_id}", run)
                        .replace("{number}", "1")
                        .replaceAll("\\{\\w+}", ids.get(path.split("/", -1)[1])))
                .forEach(path -> read.add(visitor.send("GET", path, null).text()));

        assertThat(read).allSatisfy(reply -> assertThat(reply.toString()).doesNotContain("PELICAN", "HOLDPOINT_"));
        assertThat(visitor.state(run).toString()).contains(modelRefuses ? "The model could not answer" : "Hello.");
        JsonNode forAdmin = local.api().as("root").state(run);
        assertThat(forAdmin.at(modelRefuses ? "/error/message" : "/state_values/instructions")
                        .asText())
                .contains(SECRET);
    }

    @Test
    void aFailedSpecialistTellsAVisitorNothingOfItsCause() {
        Act act = call -> (call.body()
                                .at("/response_format/json_schema/name")
                                .asText()
                                .equals("Summary")
                        ? Act.say("{\"what_happened\": \"It broke\", \"current_status\": \"ONGOING\"}")
                        : Act.refuse(400, "invalid_prompt", SECRET))
                .perform(call);
        Api visitor = rig.serve().api().with(Visitors.HEADER, Visitors.newSecret());

        JsonNode turn = visitor.turn(
                visitor.session("oncall_copilot"),
                rig.model().script(act, act, act, act).tag());

        assertThat(turn.toString() + visitor.state(turn.get("run_id").asText()))
                .contains("It broke", "model_rejected_request")
                .doesNotContain("PELICAN");
    }

    @Test
    void aVisitorAtTheLimitIsToldWhenToTryAgain() {
        Api visitor =
                rig.set("HOLDPOINT_PUBLIC_RATE_LIMIT", "1/h").serve().api().with(Visitors.HEADER, Visitors.newSecret());
        String request = "{'model': 'shop', 'input': 'Hi'}";
        visitor.respond(request);

        String words = "You have sent too many messages. Try again in 60 minutes.";
        Reply refused = visitor.tryToRespond(request);
        assertThat(refused.expect(429).at("/error/message").asText()).isEqualTo(words);
        try (ResponseSocketClient socket = visitor.socket()) {
            assertThat(socket.create(request).error(429).toString()).contains(words);
        }
        assertThat(visitor.with("Origin", "https://other.example")
                        .send("POST", "/sessions", json("{'graph_id': 'shop'}"))
                        .expect(403)
                        .get("detail")
                        .asText())
                .isEqualTo("This origin is not allowed.");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            It is full (HOLDPOINT_MAX_RUNS and HOLDPOINT_MAX_QUEUED). Try again shortly. | It is full. Try again shortly.
            No token. Or set AZURE_OPENAI_API_KEY.                                       | No token.
            Too few replicas for HOLDPOINT_REDIS_WAIT_REPLICAS.                          | The server cannot take this request.
            ORDER_ID is required (a number).                                             | ORDER_ID is required (a number).
            """)
    void anErrorLosesTheSettingsThatItNames(String message, String told) {
        assertThat(VisitorView.error(RequestException.unavailable("code", message)))
                .hasMessage(told);
    }
}
