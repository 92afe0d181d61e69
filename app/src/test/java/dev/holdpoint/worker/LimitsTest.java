package dev.holdpoint.worker;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.holdpoint.admission.RateLimit;
import dev.holdpoint.assistant.AssistantAgent;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Engines;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Reply;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.thread.RequestException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class LimitsTest {
    @AutoClose
    private final Rig rig = new Rig(StoreKind.REDIS);

    private static Reply start(Api api, String code) {
        return api.send("POST", "/runs", Map.of("graph_id", "code_review", "input", Map.of("code_snippet", code)));
    }

    @Test
    void aCallersTurnsAreCountedAcrossReplicasAndSubdivisions() {
        rig.withTeam().set("HOLDPOINT_RATE_LIMIT", "5 / Day");
        List<Api> replicas = List.of(rig.serve().api(), rig.serve().api());
        Api keyed = replicas.getFirst().as("alice").with("Idempotency-Key", "k");
        String run = start(keyed, "x").expect(200).get("run_id").asText();
        replicas.getFirst().as("alice").settled(run);
        replicas.getFirst().as("alice").resume(run, "maybe").expect(422);

        List<Reply> replies =
                Api.together(10, i -> start(replicas.get(i % 2).as("alice").with("x-agent-user-id", "part" + i), "x"));
        assertThat(replies)
                .filteredOn(reply -> reply.status() != 200)
                .hasSize(6)
                .allSatisfy(reply -> {
                    assertThat(reply.expect(429).get("detail").asText()).contains("HOLDPOINT_RATE_LIMIT");
                    assertThat(Integer.parseInt(reply.header("Retry-After"))).isBetween(17_000, 17_281);
                });
        start(keyed, "x").expect(200);
        start(replicas.getFirst().as("bob"), "x").expect(200);
    }

    @Test
    void anAllowanceComesBackWithTime() {
        var engines = new Engines(rig);
        engines.rate = Optional.of(new RateLimit(2, Duration.ofMinutes(1)));
        Engines.Replica replica = engines.replica(new AssistantAgent());
        replica.start("assistant", "one");
        replica.start("assistant", "two");
        engines.clock().advance(Duration.ofSeconds(29));
        assertThat(catchThrowableOfType(RequestException.class, () -> replica.start("assistant", "early"))
                        .retryAfter())
                .hasSeconds(1);
        engines.clock().advance(Duration.ofSeconds(1));
        replica.start("assistant", "three");
        assertThatThrownBy(() -> replica.start("assistant", "four")).hasMessageContaining("2 turns in 60 s");
    }

    @Test
    void runsQueueThenAreRefusedAndAllThatWereAcceptedFinish() {
        Api api = rig.set("HOLDPOINT_MAX_RUNS", "1")
                .set("HOLDPOINT_MAX_QUEUED", "2")
                .serve()
                .api();
        FakeModel.Script script = rig.model().script(Act.hold("a", "b"));
        String first = api.review(script.tag());
        script.call(0);
        List<String> accepted = List.of(first, api.review(script.tag()), api.review(script.tag()));

        Reply refused = start(api, "x");
        assertThat(refused.expect(503).get("detail").asText()).contains("HOLDPOINT_MAX_RUNS");
        assertThat(refused.header("Retry-After")).isNotNull();
        assertThat(script.calls()).hasSize(1);

        script.call(0).release();
        assertThat(accepted)
                .allMatch(run -> api.settled(run).get("status").asText().equals("interrupted"));
        assertThat(api.get("/runs").get("data")).hasSize(3);
    }

    @Test
    void aChunkedBodyAndAnOverlongMessageMeetTheirLimits() throws Exception {
        Api api = rig.set("HOLDPOINT_MAX_BODY", "2MB").serve().api();
        assertThat(start(api, "x".repeat(1_000_001)).expect(422).toString()).contains("message length limit");
        try (var client = HttpClient.newHttpClient()) {
            var unsized =
                    HttpRequest.BodyPublishers.fromPublisher(HttpRequest.BodyPublishers.ofString(" ".repeat(3 << 20)));
            assertThat(client.send(
                                    HttpRequest.newBuilder(URI.create(api.url() + "/runs"))
                                            .POST(unsized)
                                            .build(),
                                    HttpResponse.BodyHandlers.discarding())
                            .statusCode())
                    .isEqualTo(413);
        }
    }

    @Test
    void aClientThatStopsReadingHoldsUpNobody() throws IOException {
        Api api = rig.serve().api();
        FakeModel.Script script = rig.model().script(Act.hold("a", "x".repeat(4_000_000)));
        String run = api.review(script.tag());
        try (var stalled = new Socket()) {
            stalled.setReceiveBufferSize(1_024);
            stalled.connect(new InetSocketAddress(
                    InetAddress.getLoopbackAddress(), URI.create(api.url()).getPort()));
            stalled.getOutputStream()
                    .write(("GET /runs/" + run + "/stream HTTP/1.1\r\nHost: localhost\r\n\r\n").getBytes(UTF_8));
            assertThat(stalled.getInputStream().read()).isPositive();
            script.call(0).release();

            assertThat(api.stream("/runs/" + run + "/stream").all().getLast().kind())
                    .isEqualTo("interrupted");
            api.resume(run, "accept").expect(200);
        }
    }
}
