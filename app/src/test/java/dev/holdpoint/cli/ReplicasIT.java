package dev.holdpoint.cli;

import static dev.holdpoint.rig.Api.json;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Authority;
import dev.holdpoint.rig.Child;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Frames;
import dev.holdpoint.rig.Loopback;
import dev.holdpoint.rig.RedisServer;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Real processes on one Redis. */
class ReplicasIT {
    @ParameterizedTest
    @EnumSource(names = {"REDIS", "CLUSTER"})
    void aFrozenReplicaIsTakenOverAndChangesNothingWhenItWakes(StoreKind store) throws Exception {
        try (var rig = new Rig(store).set("HOLDPOINT_LEASE", "2s")) {
            Rig.Forked frozen = rig.fork();
            Api other = rig.serve().api();
            FakeModel.Script script = rig.model().script(Act.usual(), Act.usual(), Act.hold("{", "}"));
            String run = frozen.api().report("An outage " + script.tag());
            script.call(2);

            frozen.process().signal("STOP");
            JsonNode done = other.answer(run, "yes");
            assertThat(script.calls())
                    .as("only the call that was cut short ran again")
                    .hasSize(4);

            assertThat(other.send("GET", "/metrics", null).text()).contains("holdpoint_takeovers_total 1.0");

            frozen.process().signal("CONT");
            script.call(2).awaitHangUp();
            assertThat(frozen.api().state(run)).isEqualTo(done);
        }
    }

    @Test
    void sigtermFinishesWhatFitsAndHandsTheRestBack() throws Exception {
        try (var rig = new Rig(StoreKind.REDIS).set("HOLDPOINT_LEASE", "1h").set("HOLDPOINT_DRAIN", "4s")) {
            Rig.Forked leaving = rig.fork();
            Api other = rig.set("HOLDPOINT_DRAIN", "0").serve().api();
            FakeModel.Script quick = rig.model().script(Act.hold("in ", "time"));
            FakeModel.Script slow = rig.model().script(Act.hold("half", ""), Act.hold("", Act.USUAL_TEXT));
            String finishes = leaving.api().review(quick.tag());
            Frames cut = leaving.api().stream(
                    "/responses", json("{'model': 'code_review', 'input': '%s', 'stream': true}", slow.tag()));
            cut.untilText("half");
            quick.call(0);

            leaving.process().signal("TERM");
            Wait.until(() -> leaving.api().send("GET", "/readiness", null).status() == 503);
            quick.call(0).release();
            leaving.api().tryToRespond("{'input': 'hi'}").expect(503);
            assertThat(leaving.process().awaitExit()).isZero();
            // Held until now, or the stream could carry the other replica's whole reply before it is cut.
            slow.call(1).release();

            assertThat(other.settled(finishes).at("/interrupt_payload/review").asText())
                    .isEqualTo("in time");
            assertThat(cut.all().getLast().data().get("code").asText()).isEqualTo("shutting_down");
            assertThat(other.settled(cut.seen()
                                    .getFirst()
                                    .data()
                                    .at("/response/run_id")
                                    .asText())
                            .at("/interrupt_payload/review")
                            .asText())
                    .isEqualTo(Act.USUAL_TEXT);
        }
    }

    @Test
    void redisOverTlsNeedsATrustedCertificateAndARiskyEvictionPolicyIsNamed() throws Exception {
        try (var rig = new Rig(StoreKind.SQLITE)) {
            Path folder = rig.folder();
            Path pem = Authority.in(folder).pem();
            int port = Loopback.freePort();
            rig.own(new RedisServer(
                    folder,
                    "--tls-port",
                    "" + port,
                    "--tls-cert-file",
                    "both.pem",
                    "--tls-key-file",
                    "both.pem",
                    "--tls-auth-clients",
                    "no",
                    "--requirepass",
                    "hunter2",
                    "--maxmemory-policy",
                    "allkeys-lru"));
            String url = "rediss://:hunter2@127.0.0.1:" + port;

            Child distrusting = rig.jar(Map.of("REDIS_URL", url), folder);
            assertThat(distrusting.awaitExit()).isOne();
            assertThat(distrusting.output())
                    .contains("REDIS_URL", "certification path")
                    .doesNotContain("hunter2");

            Rig.Forked server = rig.set("REDIS_URL", url)
                    .set("SSL_CERT_FILE", pem.toString())
                    .fork();
            assertThat(server.api()
                            .answer(server.api().review("x"), "accept")
                            .get("status")
                            .asText())
                    .isEqualTo("complete");
            assertThat(server.process().output()).contains("allkeys-lru").doesNotContain("hunter2");
        }
    }
}
