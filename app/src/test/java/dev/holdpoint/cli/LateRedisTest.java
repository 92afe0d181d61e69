package dev.holdpoint.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Authority;
import dev.holdpoint.rig.Child;
import dev.holdpoint.rig.Loopback;
import dev.holdpoint.rig.RedisServer;
import dev.holdpoint.rig.Reply;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class LateRedisTest {
    @AutoClose
    private final Rig rig = new Rig(StoreKind.REDIS);

    @Test
    void aServerWaitsForItsRedisAndThenServes() {
        rig.redis().process().kill();
        Api api = rig.serve().api();
        api.get("/health");
        for (Reply reply : List.of(api.send("GET", "/readiness", null), api.tryToRespond("{'input': 'Hello'}"))) {
            assertThat(reply.expect(503).toString()).contains("Redis");
            assertThat(reply.header("Retry-After")).isNotNull();
        }
        rig.redis().start();
        Wait.until(() -> api.send("GET", "/readiness", null).status() == 200);
        assertThat(api.settled(api.review("int x;")).get("status").asText()).isEqualTo("interrupted");
    }

    @Test
    void aHostedServerIsReadyWithoutItsRedis() {
        rig.redis().process().kill();
        Api api = rig.set("FOUNDRY_HOSTING_ENVIRONMENT", "1").serve().api();
        assertThat(api.get("/readiness").get("status").asText()).isEqualTo("ready");
        api.tryToRespond("{'input': 'Hello'}").expect(503);
    }

    @Test
    void aRedisThatTakesNoWritesYetIsWaitedFor() {
        rig.redis().cli("REPLICAOF", "127.0.0.1", "" + Loopback.freePort());
        Api api = rig.serve().api();
        api.send("GET", "/readiness", null).expect(503);
        rig.redis().cli("REPLICAOF", "NO", "ONE");
        Wait.until(() -> api.send("GET", "/readiness", null).status() == 200);
    }

    @Test
    void refusedCredentialsStopTheStart() {
        rig.redis().cli("CONFIG", "SET", "requirepass", "right");
        assertThatThrownBy(rig::serve).hasMessageContainingAll("REDIS_URL", "NOAUTH");
        rig.set("REDIS_URL", rig.redis().url().replace("//", "//default:hunter2@"));
        assertThatThrownBy(rig::serve)
                .hasMessageContainingAll("REDIS_URL", "WRONGPASS")
                .hasMessageNotContaining("hunter2");
    }

    @Test
    void aCertificateThatIsNotTrustedStopsTheStart() throws Exception {
        String pem = Authority.in(rig.folder()).pem().toString();
        int port = Loopback.freePort();
        rig.own(new RedisServer(
                rig.folder(),
                "--tls-port",
                "" + port,
                "--tls-cert-file",
                pem,
                "--tls-key-file",
                pem,
                "--tls-auth-clients",
                "no"));
        rig.set("REDIS_URL", "rediss://127.0.0.1:" + port);
        Child server = serveInAProcess();
        assertThat(server.awaitExit()).isEqualTo(1);
        assertThat(server.output()).containsPattern("holdpoint: Cannot use Redis .*REDIS_URL.*certif");
    }

    @Test
    void aNewerFormatThatArrivesLateEndsTheProcess() {
        rig.redis().cli("SET", "holdpoint:format", "99");
        assertThatThrownBy(rig::serve).hasMessageContaining("newer Holdpoint");
        rig.redis().process().kill();
        Child server = serveInAProcess().awaitOutput("is listening");
        rig.redis().start();
        assertThat(server.awaitExit()).isEqualTo(1);
        assertThat(server.output()).contains("Waiting for Redis", "holdpoint: The data in Redis", "newer Holdpoint");
    }

    @Test
    void aWaitingServerStopsCleanlyOnSigterm() {
        rig.redis().process().kill();
        Child server = serveInAProcess().awaitOutput("is listening");
        server.signal("TERM");
        assertThat(server.awaitExit()).isZero();
    }

    private Child serveInAProcess() {
        List<String> command = List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-cp",
                System.getProperty("java.class.path"),
                Main.class.getName());
        return rig.own(new Child(command, rig.settings(), rig.folder()));
    }
}
