package dev.holdpoint.repository;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.store.Commit;
import dev.holdpoint.store.Store;
import dev.holdpoint.store.redis.RedisOptions;
import dev.holdpoint.store.redis.RedisStore;
import dev.holdpoint.store.sqlite.SqliteStore;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.ThreadId;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DamagedThreadTest {
    private static void overwrite(Rig rig, ThreadId thread, String document, String content) {
        try (Store store = rig.redis() == null
                ? SqliteStore.open(rig.dataFolder())
                : RedisStore.open(RedisOptions.of(rig.redis().url()))) {
            assertThat(store.commit(new Commit(
                            thread.key(),
                            store.read(thread.key(), List.of()).version(),
                            7,
                            new Commit.Changes<>(Map.of(document, content.getBytes(StandardCharsets.UTF_8)), Set.of()),
                            new Commit.Changes<>(Set.of(), Set.of()),
                            OptionalLong.empty(),
                            false)))
                    .isTrue();
        }
    }

    @ParameterizedTest
    @CsvSource({"SQLITE, '{\"cut sho'", "REDIS, '{}'", "SQLITE, '#'"})
    void itIsSkippedInListsCountedAndDeletedOnlyByItsOwner(StoreKind kind, String damage) throws Exception {
        try (var rig = new Rig(kind).withTeam()) {
            Rig.Local first = rig.serve();
            Api before = first.api().as("alice");
            List<String> sessions = Stream.generate(() -> before.session("support_agent"))
                    .limit(3)
                    .toList();
            sessions.forEach(session -> before.turn(session, "An outage"));
            first.server().close();
            for (String session : sessions.subList(0, 2))
                overwrite(rig, ThreadId.parse(session).orElseThrow(), "head", damage);

            Api api = rig.serve().api().as("alice");
            for (String list : List.of("/runs?limit=1", "/questions?limit=1", "/sessions?limit=1"))
                assertThat(api.get(list).get("data").toString())
                        .as(list)
                        .contains(sessions.getLast().substring(0, 23));
            assertThat(api.as("root").send("GET", "/metrics", null).text()).contains("damaged_threads 2");

            String damaged = "/sessions/" + sessions.getFirst();
            api.as("bob").send("DELETE", damaged, null).expect(404);
            api.send("DELETE", damaged, null).expect(200);
            api.send("GET", damaged, null).expect(404);
        }
    }

    @Test
    void damageBelowTheHeaderFailsNeitherTheListOfTasksNorThatOfUsage() throws Exception {
        try (var rig = new Rig(StoreKind.REDIS).withTeam()) {
            Api api = rig.cache(ThreadRepository.CacheMode.OFF).serve().api().as("alice");
            List<String> runs = List.of(api.review("x"), api.review("y"));
            runs.forEach(api::settled);
            overwrite(rig, Id.parse(runs.getFirst()).orElseThrow().thread(), "m0", "{\"cut sho");
            ThreadId usage = new LookupKey(new Owner("key:bob", ""), LookupKey.Kind.SPENDING, "").thread();
            overwrite(rig, usage, "spending", "{\"cut sho");

            JsonNode tasks =
                    api.post("/a2a", Api.json("{'jsonrpc': '2.0', 'id': 1, 'method': 'ListTasks', 'params': {}}"));

            assertThat(Api.each(tasks.at("/result/tasks"), "id")).containsExactly(runs.getLast());
            assertThat(api.as("bob").get("/usage").get("data")).isEmpty();
            assertThat(api.as("root").send("GET", "/metrics", null).text()).contains("damaged_threads 2");
        }
    }
}
