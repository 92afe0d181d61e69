package dev.holdpoint.repository;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.store.Commit;
import dev.holdpoint.store.Store;
import dev.holdpoint.store.redis.RedisOptions;
import dev.holdpoint.store.redis.RedisStore;
import dev.holdpoint.store.sqlite.SqliteStore;
import dev.holdpoint.thread.ThreadId;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.Stream;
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
}
