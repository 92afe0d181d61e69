package dev.holdpoint.repository;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.api.Update;
import dev.holdpoint.budget.RequestMemory;
import dev.holdpoint.json.Digests;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.OneNode;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.store.MemoryStore;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.Run;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.ThreadHeader;
import dev.holdpoint.thread.ThreadId;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Pins the keys under which released data is found. A change to any of them would orphan what is stored. */
class StoredKeysTest {
    private static final ThreadId THREAD = new ThreadId("0123456789ab4defa1234567");
    private static final Owner ALICE = new Owner("key:alice", "ada");
    private static final String ALICES_SCOPE = "9270895bb05dbc72edefcfec";

    @Test
    void indexPaths() throws IOException {
        ThreadView thread = threadWith(golden("head", ThreadHeader.class));
        String run = "/running/clerk/18bcfe56800" + THREAD.key() + "00000065";
        String question = "/answered/clerk/tool_approval/18bcfe56990" + THREAD.key() + "40000065";

        assertThat(Index.entries(thread, golden("r1", Run.class), RunStatus.RUNNING))
                .containsExactly("r/" + ALICES_SCOPE + run, "r/*" + run);
        assertThat(Index.entries(thread, golden("q1", QuestionRecord.class)))
                .containsExactly("q/" + ALICES_SCOPE + question, "q/*" + question);
        assertThat(Index.entriesOfSession(thread, "clerk"))
                .containsExactly("c/" + ALICES_SCOPE + "/clerk/18bcfe56800" + THREAD.key() + "00000000");
        assertThat(Index.entriesOfSpending(THREAD)).containsExactly("s/" + THREAD.key() + "00000000");

        String anonymous = "{'origin': {'owner': {'principal': '', 'user': ''}}}";
        ThreadView unowned = threadWith(Encoding.decode(Json.bytes(Api.json(anonymous)), ThreadHeader.class));
        assertThat(Index.entries(unowned, golden("r1", Run.class), RunStatus.RUNNING))
                .containsExactly("r/-" + run);
    }

    @ParameterizedTest
    @CsvSource(textBlock = """
            IDEMPOTENCY_KEY, 11c861a780b44452a1a36567
            CONVERSATION,    8b7fbb935d9f4c3cadae5c5f
            RESPONSE,        6b3c7ac2ebdc4bd8aa657cf4
            REFERENCE,       3edbe04cfafb45d4ad15deb6
            UNKEPT_BRANCH,   70d51b840dec49b3a36cefaa
            RATE,            bf065b71592948f7add24e74
            SPENDING,        4a9428ff51f7445da38fc132
            """)
    void threadsThatAreFoundByName(LookupKey.Kind kind, String key) {
        var name = new LookupKey(ALICE, kind, "orders");

        assertThat(name.thread().key()).isEqualTo(key);
        assertThat(name.entries(THREAD.id(101))).containsExactly("n/" + key + "/" + THREAD.key() + "00000065");
    }

    @Test
    void redisPartitions() throws Exception {
        List<Integer> tags = List.of(10, 3, 61, 43, 11, 2, 60, 42, 12, 1, 63, 41, 13, 0, 62, 40);
        try (var rig = new Rig(StoreKind.REDIS)) {
            Api api = rig.serve().api();
            var expected = new HashSet<>(List.of("holdpoint:format"));
            var used = new HashSet<Integer>();
            while (used.size() < tags.size()) {
                String thread =
                        ThreadId.parse(api.session("code_review")).orElseThrow().key();
                int tag = tags.get(Math.floorMod(thread.hashCode(), tags.size()));
                used.add(tag);
                for (String key : List.of(thread, "due", "index")) expected.add("holdpoint:{" + tag + "}:" + key);
            }

            assertThat(rig.redis().cli("KEYS", "*").lines()).containsAll(expected);
        }
    }

    /** A receiver drops a repeat by its key, so an effect that is retried after an upgrade must send the same one. */
    @Test
    void effectKeys() throws Exception {
        assertThat(Digests.of("run", "é", ""))
                .isEqualTo("47c1c250fd9e948404bad702855e396d19139c27711a74372fe429b564455506");
        List<String> keys = new CopyOnWriteArrayList<>();
        try (var rig = new Rig(StoreKind.SQLITE)) {
            Api api = rig.serve(new OneNode((_, run) -> {
                        run.effect("pay", Boolean.class, keys::add);
                        run.part("second").effect("pay", Boolean.class, keys::add);
                        return Update.none();
                    }))
                    .api();
            String run = api.start("custom", Map.of("message", "Pay."));
            api.settled(run);

            assertThat(keys)
                    .containsExactly(
                            Digests.of(run, "0", "pay").substring(0, 32),
                            Digests.of(run, "0", "second#/pay").substring(0, 32));
        }
    }

    private static ThreadView threadWith(ThreadHeader header) {
        Documents documents = Documents.absent(
                new Documents.Source(new MemoryStore(InstantSource.system()), RequestMemory.unlimited()), THREAD.key());
        documents.put(Doc.HEADER, header);
        return new ThreadView(THREAD, documents);
    }

    private static <T> T golden(String name, Class<T> type) throws IOException {
        String examples = Files.readString(Path.of("src/test/stored/golden/format-1/documents", name + ".json"));
        return Encoding.decode(Json.bytes(Json.parse(examples).orElseThrow().get(0)), type);
    }
}
