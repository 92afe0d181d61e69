package dev.holdpoint.http;

import static dev.holdpoint.rig.Api.json;
import static dev.holdpoint.rig.Api.textOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.auth.SignIn;
import dev.holdpoint.auth.Visitors;
import dev.holdpoint.budget.Pool;
import dev.holdpoint.budget.RequestMemory;
import dev.holdpoint.config.Environment;
import dev.holdpoint.config.Settings;
import dev.holdpoint.http.openai.OpenAiErrors;
import dev.holdpoint.http.openai.OpenAiProtocol;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.ResponseSocketClient;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import dev.holdpoint.thread.RequestException;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** What holds for an HTTP request holds for a socket, and for each of its messages. */
class SocketLimitsTest {
    private static final String HELLO = "{'model': 'assistant', 'input': 'Hello'}";

    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    private static int refusalOf(Api api) {
        return catchThrowableOfType(ResponseSocketClient.Refused.class, api::socket).status;
    }

    @Test
    void signInOriginsOwnersAndLimitsHoldAsOnHttp() {
        Api api = rig.withTeam()
                .set("HOLDPOINT_CORS_ORIGINS", "https://shop.example")
                .set("HOLDPOINT_PUBLIC_AGENTS", "assistant")
                .set("HOLDPOINT_MAX_BODY", "400KB")
                .set("HOLDPOINT_RATE_LIMIT", "2/h")
                .serve()
                .api();
        assertThat(refusalOf(api.as("mallory"))).isEqualTo(401);
        assertThat(refusalOf(api.as("alice").with("Origin", "https://other.example")))
                .isEqualTo(403);

        ResponseSocketClient alice =
                rig.own(api.as("alice").with("Origin", "https://shop.example").socket());
        JsonNode asked = alice.respond("{'model': 'support_agent', 'input': 'An outage'}");
        rig.own(api.as("bob").socket())
                .create(
                        "{'previous_response_id': '%s', 'input': 'yes'}",
                        asked.get("id").asText())
                .error(400);
        assertThat(api.as("alice")
                        .state(asked.get("run_id").asText())
                        .get("status")
                        .asText())
                .isEqualTo("interrupted");

        String padded = "{'model': 'assistant', 'input': 'Hello', 'padding': '%s'}";
        assertThat(alice.create(padded, "é".repeat(400_000))
                        .error(413)
                        .get("message")
                        .asText())
                .contains("HOLDPOINT_MAX_BODY");
        assertThat(textOf(alice.respond(padded, "é".repeat(150_000)))).isEqualTo(Act.USUAL_TEXT);
        assertThat(alice.create(HELLO).error(429).at("/headers/retry-after").asInt())
                .isPositive();

        ResponseSocketClient visitor = rig.own(api.socket());
        visitor.create("{'model': 'support_agent', 'input': 'An outage'}").error(401);
        assertThat(visitor.create(padded, "x".repeat(40_000))
                        .error(413)
                        .get("message")
                        .asText())
                .contains("for visitors");
        String said = visitor.respond(HELLO).get("id").asText();
        assertThat(textOf(visitor.respond("{'previous_response_id': '%s', 'input': 'More'}", said)))
                .isEqualTo(Act.USUAL_TEXT);
    }

    @Test
    void aServerThatStopsTellsEachMessageWhatBecameOfIt() throws Exception {
        FakeModel.Script script = rig.model().script(Act.hold("One", " two"));
        Rig.Local local = rig.serve();
        ResponseSocketClient idle = rig.own(local.api().socket());
        ResponseSocketClient busy = rig.own(local.api().socket())
                .create("{'model': 'assistant', 'input': '%s'}", script.tag())
                .create(HELLO);
        busy.awaitPong();
        var _ = script.call(0);
        local.server().close();

        assertThat(busy.error(503).get("message").asText()).contains("The run goes on");
        assertThat(busy.error(503).get("message").asText()).contains("started nothing");
        assertThat(List.of(busy.closeCode(), idle.closeCode())).containsOnly(1001);
    }

    @Test
    void aSocketAtItsMaxAgeIsToldSoAndClosed() {
        var closed = new CountDownLatch(1);
        ResponseSocketClient socket = socketTo(Duration.ZERO, RequestMemory.unlimited(), closed);

        assertThat(socket.error(400).get("code").asText()).isEqualTo("websocket_connection_limit_reached");
        assertThat(socket.closeCode()).isEqualTo(1000);
        Wait.until(() -> closed.getCount() == 0);
    }

    @Test
    void aMessageIsChargedAsItArrivesAndReleasedIfItsClientGoes() {
        var pool = new Pool(64 << 20);
        ResponseSocketClient socket = socketTo(Duration.ofHours(1), new RequestMemory(pool), new CountDownLatch(1));
        socket.send(Json.text(json("{'text': '%s'}", "x".repeat(1 << 20))));
        assertThat(socket.error(409).get("message").asText()).isEqualTo("Served " + (1 << 20));
        Wait.until(() -> pool.used() == 0);

        socket.sendPart("x".repeat(1 << 20));
        Wait.until(() -> pool.used() >= 1 << 20);
        socket.close();
        Wait.until(() -> pool.used() == 0);
    }

    /** The socket refuses each message, with the length of its text. */
    private ResponseSocketClient socketTo(Duration maxAge, RequestMemory memory, CountDownLatch closed) {
        var handler = new SocketHandler() {
            @Override
            public Duration maxAge() {
                return maxAge;
            }

            @Override
            public void serve(SocketMessage message) {
                throw RequestException.conflict(
                        "served",
                        "Served " + message.body().json().get("text").asText().length());
            }

            @Override
            public JsonNode error(JsonNode message, int status, RequestException error) {
                return Json.object()
                        .put("type", "error")
                        .put("status", status)
                        .set("error", OpenAiErrors.detail(status, error));
            }

            @Override
            public void closed() {
                closed.countDown();
            }
        };
        var protocol = new OpenAiProtocol() {
            @Override
            protected List<Route> unprefixedRoutes() {
                return List.of(Route.socket("/responses", _ -> handler));
            }
        };
        Settings settings = Settings.read(new Environment(rig.settings()));
        var web = new WebServer(
                settings.http(),
                new SignIn(settings.signIn(), new Visitors(Set.of())),
                "test",
                List.of(protocol),
                memory,
                () -> {});
        var api = new Api("http://127.0.0.1:" + web.start());
        rig.<AutoCloseable>own(web::stop);
        return rig.own(api.socket());
    }
}
