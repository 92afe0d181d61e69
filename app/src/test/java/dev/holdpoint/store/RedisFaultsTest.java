package dev.holdpoint.store;

import static dev.holdpoint.rig.Api.json;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.holdpoint.api.Update;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Frames;
import dev.holdpoint.rig.OneNode;
import dev.holdpoint.rig.RedisCluster;
import dev.holdpoint.rig.RedisServer;
import dev.holdpoint.rig.Reply;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import dev.holdpoint.rig.Wire;
import dev.holdpoint.store.redis.RedisOptions;
import dev.holdpoint.store.redis.RedisStore;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A server on a Redis that stops, falls silent, loses a reply or fails over. */
class RedisFaultsTest {
    @AutoClose
    private final Rig rig = new Rig(StoreKind.REDIS);

    private static void awaitReady(Api api) {
        Wait.until(() -> api.send("GET", "/readiness", null).status() == 200);
    }

    private static Reply tryToStart(Api api) {
        return api.send("POST", "/runs", json("{'graph_id': 'code_review', 'input': {'code_snippet': 'x'}}"));
    }

    private Wire throughAWire() throws IOException {
        Wire wire = rig.own(new Wire(rig.redis().port()));
        rig.set("REDIS_URL", "redis://127.0.0.1:" + wire.port());
        return wire;
    }

    private RedisServer replica() {
        RedisServer replica = rig.own(new RedisServer(
                rig.folder(), "--replicaof", "127.0.0.1", "" + rig.redis().port()));
        replica.awaitInStep();
        return replica;
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anOutageIsA503AndEverythingGoesOnAfterIt(boolean silent) {
        Api api = rig.set("HOLDPOINT_LEASE", "1s").serve().api();
        FakeModel.Script script = rig.model().script(Act.hold("before ", "during"));
        String run = api.review(script.tag());
        Frames stream = api.stream("/runs/" + run + "/stream");
        stream.untilText("before");

        if (silent) rig.redis().process().signal("STOP");
        else rig.redis().close();
        script.call(0).release();
        List<Reply> refused = Api.together(2, i -> i == 0 ? tryToStart(api) : api.send("GET", "/readiness", null));
        assertThat(refused).allMatch(reply -> reply.status() == 503 && reply.header("Retry-After") != null);
        api.get("/health");

        if (silent) rig.redis().process().signal("CONT");
        else rig.redis().start();
        assertThat(stream.all()
                        .getLast()
                        .data()
                        .at("/data/interrupt_payload/review")
                        .asText())
                .isEqualTo("before during");
        assertThat(script.calls()).hasSize(1);
        awaitReady(api);
    }

    @Test
    void aCommitWhoseReplyWasLostCountsOnce() throws IOException {
        Wire wire = throughAWire();
        Api api = rig.serve().api();
        String run = api.review("x");
        api.settled(run);

        wire.loseReplyTo("/answered/");
        assertThat(api.answer(run, "re_review")
                        .at("/interrupt_payload/re_review_count")
                        .asInt())
                .isOne();
        assertThat(wire.hasLostIt()).isTrue();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void itFindsTheNewPrimaryWhetherTheOldOneVanishesOrIsDemoted(boolean vanishes) throws IOException {
        Wire wire = throughAWire();
        RedisServer replica = replica();
        Api api = rig.serve().api();
        String run = api.report("An outage");
        api.settled(run);

        assertThat(rig.redis().cli("FAILOVER")).isEqualTo("OK");
        Wait.until(() -> replica.cli("ROLE").startsWith("master"));
        wire.pointAt(replica.port());
        if (vanishes) wire.vanish();
        awaitReady(api);
        assertThat(api.answer(run, "yes").at("/state_values/ticket_id").asText())
                .startsWith("TKT-");
    }

    @Test
    void aClusterShardFailsOver() {
        RedisCluster cluster = rig.own(new RedisCluster(rig.folder()));
        RedisServer replica = cluster.addReplicaOf(cluster.shard(0));
        Api api = rig.set("REDIS_URL", cluster.url()).serve().api();
        List<String> runs =
                IntStream.range(0, 24).mapToObj(_ -> api.review("x")).toList();
        runs.forEach(api::settled);
        replica.awaitCopyOf(cluster.shard(0));

        cluster.shard(0).close();
        Wait.until(() -> api.send("GET", "/runs", null).status() == 200
                && api.send("GET", "/readiness", null).status() == 200);
        assertThat(runs)
                .allSatisfy(run -> assertThat(
                                api.answer(run, "accept").get("status").asText())
                        .isEqualTo("complete"));
    }

    /** A store connects to a shard when it first needs it, and a connection may take longer than a command. */
    @Test
    void aSilentShardThatIsNotConnectedYetGetsOnlyACommandsTime() {
        RedisCluster cluster = rig.own(new RedisCluster(rig.folder()));
        try (Store store = RedisStore.open(RedisOptions.of(cluster.url()))) {
            for (int shard = 0; shard < 3; shard++)
                cluster.shard(shard).process().signal("STOP");

            assertThat(Api.together(32, i -> catchThrowable(() -> readOrCommit(store, i))))
                    .allSatisfy(failure -> assertThat(failure)
                            .isInstanceOf(StoreException.class)
                            .hasMessageFindingMatch("did not answer in time|Command timed out"));
        }
    }

    private static void readOrCommit(Store store, int number) {
        if (number % 2 == 0) store.read("thread" + number, List.of());
        else store.commit(StoreContract.writing("thread" + number, 0, 1, Map.of()));
    }

    /** Closing also stops the timer that would have ended these waits. */
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void closingTheStoreEndsEveryWaitForASilentRedis(boolean clustered) {
        RedisCluster cluster = clustered ? rig.own(new RedisCluster(rig.folder())) : null;
        List<RedisServer> nodes =
                clustered ? IntStream.range(0, 3).mapToObj(cluster::shard).toList() : List.of(rig.redis());
        var failures = new ConcurrentLinkedQueue<Throwable>();
        try (Store store = RedisStore.open(
                RedisOptions.of(clustered ? cluster.url() : rig.redis().url()))) {
            nodes.forEach(node -> node.process().signal("STOP"));
            List<Thread> callers = IntStream.range(0, 32)
                    .mapToObj(i ->
                            Thread.startVirtualThread(() -> failures.add(catchThrowable(() -> readOrCommit(store, i)))))
                    .toList();
            Wait.until(() -> callers.stream()
                    .allMatch(caller -> caller.getState() == Thread.State.WAITING || !caller.isAlive()));
        }

        Wait.until(() -> failures.size() == 32);
        assertThat(failures).hasOnlyElementsOfType(StoreException.class);
    }

    @Test
    void inputAndEffectsWaitForTheirCopies() {
        RedisServer replica = replica();
        var atTheEffect = new CompletableFuture<Boolean>();
        var performed = new AtomicInteger();
        Api api = rig.set("HOLDPOINT_REDIS_WAIT_REPLICAS", "1")
                .serve(new OneNode((_, run) -> {
                    atTheEffect.join();
                    run.effect("act", Integer.class, _ -> performed.incrementAndGet());
                    return Update.none();
                }))
                .api();
        Wait.until(() -> tryToStart(api).status() == 200);
        String run = api.start("custom", Map.of("message", "go"));

        replica.process().signal("STOP");
        Api keyed = api.with("Idempotency-Key", "k");
        assertThat(tryToStart(keyed).expect(503).get("detail").asText()).contains("HOLDPOINT_REDIS_WAIT_REPLICAS");
        atTheEffect.complete(true);
        tryToStart(keyed).expect(503);
        assertThat(performed).hasValue(0);

        replica.process().signal("CONT");
        assertThat(api.settled(run).get("status").asText()).isEqualTo("complete");
        assertThat(performed).hasValue(1);
        tryToStart(keyed).expect(200);
    }
}
