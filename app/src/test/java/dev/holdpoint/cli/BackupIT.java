package dev.holdpoint.cli;

import static dev.holdpoint.rig.Api.each;
import static dev.holdpoint.rig.Api.json;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.audit.AuditEntries;
import dev.holdpoint.audit.Verdict;
import dev.holdpoint.bench.Sleeper;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.StoredText;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import dev.holdpoint.server.Server;
import dev.holdpoint.store.Store;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;

class BackupIT {
    /** Alice's runs, as the first server showed them, and the path of her schedule. */
    private record Alices(String paused, String sleeping, List<JsonNode> states, JsonNode entry, String schedule) {}

    @Test
    void liveBackupsGoFromSqliteToRedisAndBackAndErasuresAreFinishedAfterKillNine() throws Exception {
        try (var rig = new Rig(StoreKind.SQLITE)) {
            Path file = rig.folder().resolve("backup");
            String agents = Sleeper.installIn(rig.folder()).toString();
            Rig.Forked server =
                    rig.withTeam().set("HOLDPOINT_AGENTS_DIR", agents).fork();
            Alices alices = fill(rig, server.api().as("alice"));

            for (StoreKind next : List.of(StoreKind.REDIS, StoreKind.SQLITE)) {
                FakeModel.Script slow = rig.model().script(Act.hold("half a rev", ""));
                String running = server.api().as("alice").review(slow.tag());
                slow.call(0);
                List<String> acknowledged =
                        backUpWhileBobWorks(rig, server.api().as("bob"), file);
                server.api().as("alice").answer(alices.paused(), "accept");
                eraseAliceAcrossKillNine(rig, server, alices);

                rig.moveTo(next);
                Command.run(rig.settings(), "restore " + file).expect(0);
                server = rig.set("HOLDPOINT_AGENTS_DIR", agents).fork();

                Api alice = server.api().as("alice");
                assertAsTheyWere(alice, alices);
                assertThat(alice.settled(running)
                                .at("/interrupt_payload/review")
                                .asText())
                        .isEqualTo(Act.USUAL_TEXT);
                Api bob = server.api().as("bob");
                List<String> restored = each(bob.get("/runs?limit=100").get("data"), "id");
                assertThat(restored).containsAll(acknowledged);
                for (String run : restored) assertGoesOn(bob, run);
                assertChainIsIntact(bob);
            }
        }
    }

    private static Alices fill(Rig rig, Api alice) {
        String paused = alice.review(rig.model().script(Act.say("quokka")).tag());
        String sleeping = alice.start("sleeper", Map.of("message", "quokka"));
        List<JsonNode> states = List.of(alice.settled(paused), alice.settled(sleeping));
        assertThat(states).extracting(state -> state.get("status").asText()).containsExactly("interrupted", "waiting");
        JsonNode schedule = alice.post(
                "/schedules", json("{'graph_id': 'sleeper', 'input': {'message': 'quokka'}, 'every': '1s'}"));
        JsonNode entry = Wait.until(() -> audit(alice, paused), entries -> !entries.isEmpty())
                .get(0);
        assertThat(entry.toString()).contains("quokka");
        return new Alices(
                paused,
                sleeping,
                states,
                entry,
                "/schedules/" + schedule.get("id").asText());
    }

    private static void assertAsTheyWere(Api alice, Alices alices) {
        assertThat(List.of(alice.state(alices.paused()), alice.state(alices.sleeping())))
                .isEqualTo(alices.states());
        assertThat(audit(alice, alices.paused())).containsExactly(alices.entry());
        JsonNode lastRun = alice.get(alices.schedule()).get("last_run_id");
        Wait.until(() -> !alice.get(alices.schedule()).get("last_run_id").equals(lastRun));
    }

    private static void eraseAliceAcrossKillNine(Rig rig, Rig.Forked server, Alices alices) throws IOException {
        killDuringAnErasure(rig, server);
        Rig.Local next =
                rig.set("HOLDPOINT_AGENTS_DIR", rig.folder().toString()).serve(new Sleeper());
        try (Server _ = next.server();
                Store store = rig.readStore()) {
            Api root = next.api().as("root");
            root.send("DELETE", "/owners/key:alice", null).expect(200);

            assertThat(StoredText.of(store).find("quokka")).isEmpty();
            assertThat(each(root.get("/runs?limit=100").get("data"), "owner")).containsOnly("key:bob");
            assertThat(each(audit(root, alices.paused()), "type"))
                    .containsExactly("question.opened", "question.voted", "question.closed", "thread.deleted");
            assertChainIsIntact(root);
        }
    }

    private static void assertChainIsIntact(Api server) throws IOException {
        assertThat(AuditEntries.verify(server.as("root")
                        .send("GET", "/audit?format=jsonl", null)
                        .text()))
                .isInstanceOf(Verdict.Intact.class);
    }

    private static JsonNode audit(Api server, String run) {
        return server.as("root").get("/audit?run_id=" + run).get("data");
    }

    /** Returns the runs that were acknowledged before the backup began. */
    private static List<String> backUpWhileBobWorks(Rig rig, Api bob, Path file) {
        var runs = new CopyOnWriteArrayList<String>();
        var done = new AtomicBoolean();
        var work = CompletableFuture.runAsync(() -> {
            while (!done.get() && runs.size() < 30) {
                runs.add(bob.review("wombat"));
                bob.answer(runs.getLast(), "accept");
            }
        });
        Wait.until(() -> runs.size() >= 3);
        List<String> acknowledged = List.copyOf(runs);
        Command.run(rig.settings(), "backup --force " + file).expect(0);
        done.set(true);
        work.join();
        return acknowledged;
    }

    /** Wherever the backup caught the run, it can be finished, and the log then has its one decision. */
    private static void assertGoesOn(Api owner, String run) {
        if (owner.settled(run).get("status").asText().equals("interrupted")) owner.answer(run, "accept");
        assertThat(owner.state(run).get("status").asText()).isEqualTo("complete");
        assertThat(Wait.until(() -> each(audit(owner, run), "type"), types -> types.contains("question.closed")))
                .containsExactly("question.opened", "question.voted", "question.closed");
    }

    /** The schedule is the first thing to go. {@code OwnerErasureTest} cuts an erasure short at each of its writes. */
    private static void killDuringAnErasure(Rig rig, Rig.Forked server) {
        try (Store store = rig.readStore();
                var client = HttpClient.newHttpClient()) {
            String schedule = store.keys()
                    .filter(key -> !store.read(key, List.of(Doc.SCHEDULE.name()))
                            .documents()
                            .isEmpty())
                    .findFirst()
                    .orElseThrow();
            var _ = client.sendAsync(
                    HttpRequest.newBuilder(URI.create(server.api().url() + "/owners/key:alice"))
                            .header("Authorization", "Bearer secret-of-root")
                            .DELETE()
                            .build(),
                    HttpResponse.BodyHandlers.discarding());
            Wait.until(() -> store.readWhole(schedule).isEmpty());
            server.process().kill();
        }
    }
}
