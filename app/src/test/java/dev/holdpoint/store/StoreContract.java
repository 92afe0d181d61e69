package dev.holdpoint.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Wait;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import java.util.stream.Gatherers;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What every store must do. A test's thread ids and index entries start with a prefix of its own. */
abstract class StoreContract {
    protected final String thread = UUID.randomUUID().toString();

    @AutoClose
    protected Store store;

    /** Each call opens the same data. */
    abstract Store open();

    @BeforeEach
    final void openStore() {
        store = open();
    }

    static Commit writing(String thread, long expected, long version, Map<String, String> documents) {
        Map<String, byte[]> bodies = documents.keySet().stream()
                .collect(Collectors.toMap(
                        name -> name, name -> documents.get(name).getBytes(UTF_8)));
        return new Commit(
                thread,
                expected,
                version,
                new Commit.Changes<>(bodies, Set.of()),
                new Commit.Changes<>(Set.of(), Set.of()),
                OptionalLong.empty(),
                true);
    }

    private static Commit indexing(
            String thread, long expected, Set<String> put, Set<String> removed, OptionalLong due) {
        return new Commit(
                thread,
                expected,
                expected + 1,
                new Commit.Changes<>(Map.of(), removed),
                new Commit.Changes<>(put, removed),
                due,
                false);
    }

    protected Map<String, String> read(String... names) {
        return store.read(thread, List.of(names)).documents().entrySet().stream()
                .collect(Collectors.toMap(Map.Entry::getKey, entry -> new String(entry.getValue(), UTF_8)));
    }

    private List<String> entries(String after, boolean descending, int limit) {
        return store
                .list(new IndexRange(thread + "/", after == null ? null : thread + "/" + after, descending, limit))
                .stream()
                .map(entry -> entry.substring(thread.length() + 1))
                .toList();
    }

    private List<String> due(long now) {
        return store.due(now, 1_000).stream()
                .filter(id -> id.startsWith(thread))
                .toList();
    }

    @Test
    void aCommitOutlivesTheConnection() {
        assertThat(store.read(thread, List.of("a")).version()).isEqualTo(Snapshot.ABSENT);
        assertThat(store.commit(writing(thread, 0, -7, Map.of("a", "é\u0000", "b", "2"))))
                .isTrue();
        store.close();
        store = open();
        assertThat(store.read(thread, List.of()).version()).isEqualTo(-7);
        assertThat(read("a", "missing")).isEqualTo(Map.of("a", "é\u0000"));
    }

    @Test
    void aClearingCommitLeavesOnlyWhatItPuts() {
        store.commit(writing(thread, 0, 5, Map.of("a", "1", "b", "2")));
        store.commit(indexing(thread, 5, Set.of(thread + "/old"), Set.of(), OptionalLong.empty()));
        var documents = writing(thread, 0, 0, Map.of("b", "3")).documents();
        var entries = new Commit.Changes<Set<String>>(Set.of(thread + "/new"), Set.of());

        assertThat(store.commit(
                        new Commit(thread, 4, 9, documents, entries, OptionalLong.of(1), false, true, Set.of())))
                .isFalse();
        assertThat(read("a", "b")).isEqualTo(Map.of("a", "1", "b", "2"));

        assertThat(store.commit(
                        new Commit(thread, 6, 9, documents, entries, OptionalLong.of(1), false, true, Set.of())))
                .isTrue();
        assertThat(store.read(thread, List.of()).version()).isEqualTo(9);
        assertThat(read("a", "b")).isEqualTo(Map.of("b", "3"));
        assertThat(entries(null, false, 9)).containsExactly("new");
        assertThat(due(9)).containsExactly(thread);
    }

    @Test
    void aCommitAtTheWrongVersionChangesNothing() {
        store.commit(writing(thread, 0, 5, Map.of("a", "1")));
        assertThat(store.commit(writing(thread, 0, 6, Map.of("a", "2")))).isFalse();
        assertThat(store.commit(indexing(thread, 8, Set.of(thread + "/x"), Set.of("a"), OptionalLong.of(1))))
                .isFalse();
        assertThat(read("a")).isEqualTo(Map.of("a", "1"));
        assertThat(entries(null, false, 9)).isEmpty();
        assertThat(due(9)).isEmpty();
    }

    @Test
    void oneOfManyRacingCommitsWins() {
        List<Boolean> won = Api.together(16, i -> store.commit(writing(thread, 0, i + 1, Map.of("by", "" + i))));
        assertThat(won).containsOnlyOnce(true);
        assertThat(read("by")).isEqualTo(Map.of("by", "" + won.indexOf(true)));
    }

    @Test
    void aCommitMayHoldThousandsOfDocuments() {
        Map<String, String> many =
                IntStream.range(0, 9_000).boxed().collect(Collectors.toMap(i -> "m" + i, i -> "" + i));
        store.commit(writing(thread, 0, 1, many));
        assertThat(read(many.keySet().toArray(String[]::new))).isEqualTo(many);
    }

    @Test
    void anIndexIsPagedInOrderAcrossThreads() {
        for (String name : List.of("d", "a", "c", "e", "b")) {
            store.commit(indexing(thread + name, 0, Set.of(thread + "/" + name), Set.of(), OptionalLong.empty()));
        }
        store.commit(indexing(thread + "c", 1, Set.of(), Set.of(thread + "/c"), OptionalLong.empty()));
        assertThat(entries(null, false, 3)).containsExactly("a", "b", "d");
        assertThat(entries("b", false, 9)).containsExactly("d", "e");
        assertThat(entries("e", true, 2)).containsExactly("d", "b");
        assertThat(store.count(thread + "/")).isEqualTo(4);
    }

    @Test
    void eachCommitReplacesTheDueTime() {
        store.commit(indexing(thread + "late", 0, Set.of(), Set.of(), OptionalLong.of(20)));
        store.commit(indexing(thread, 0, Set.of(), Set.of(), OptionalLong.of(10)));
        assertThat(due(9)).isEmpty();
        assertThat(due(20)).containsExactly(thread, thread + "late");
        store.commit(indexing(thread, 1, Set.of(), Set.of(), OptionalLong.empty()));
        assertThat(due(20)).containsExactly(thread + "late");
    }

    @Test
    void deletionTakesEverythingAtTheRightVersionOnly() {
        store.commit(writing(thread, 0, 1, Map.of("a", "1")));
        store.commit(indexing(thread, 1, Set.of(thread + "/x"), Set.of(), OptionalLong.of(1)));
        assertThat(store.delete(thread, 1)).isFalse();
        assertThat(store.delete(thread, 2)).isTrue();
        assertThat(read("a")).isEmpty();
        assertThat(entries(null, false, 9)).isEmpty();
        assertThat(due(9)).isEmpty();
        assertThat(store.commit(writing(thread, 2, 3, Map.of()))).isFalse();
    }

    @Test
    void aWholeThreadHasItsDocumentsEntriesAndDueTime() {
        assertThat(store.readWhole(thread)).isEmpty();
        store.commit(writing(thread, 0, 1, Map.of()));
        assertThat(store.readWhole(thread)).contains(new WholeThread(thread, Map.of(), Set.of(), OptionalLong.empty()));
        store.commit(writing(thread, 1, 2, Map.of("a", "é\u0000", "empty", "")));
        store.commit(indexing(
                thread, 2, Set.of(thread + "/x", thread + "/y"), Set.of(), OptionalLong.of(4_102_444_800_123L)));

        WholeThread whole = store.readWhole(thread).orElseThrow();

        assertThat(whole.documents()).containsOnlyKeys("a", "empty");
        assertThat(whole.documents().get("a")).asString(UTF_8).isEqualTo("é\u0000");
        assertThat(whole.documents().get("empty")).isEmpty();
        assertThat(whole.entries()).containsOnly(thread + "/x", thread + "/y");
        assertThat(whole.due()).hasValue(4_102_444_800_123L);
    }

    @Test
    void theKeysAreThoseOfEveryThreadOverSeveralPages() {
        List<String> made =
                IntStream.range(0, 1_200).mapToObj(n -> thread + "." + n).toList();
        assertThat(made.stream()
                        .gather(Gatherers.mapConcurrent(200, key -> store.commit(writing(key, 0, 1, Map.of()))))
                        .toList())
                .containsOnly(true);
        store.commit(indexing(thread, 0, Set.of(thread + "/x"), Set.of(), OptionalLong.of(Long.MAX_VALUE / 2)));
        store.delete(made.getFirst(), 1);

        Set<String> keys = store.keys().collect(Collectors.toSet());

        assertThat(keys.containsAll(made.subList(1, made.size()))).isTrue();
        assertThat(keys).contains(thread).doesNotContain(made.getFirst(), "due", "index", "format");
    }

    @Test
    void aWatcherHearsOfCommitsUntilItLeaves() {
        var heard = new CopyOnWriteArrayList<Long>();
        try (Store.Watch _ = store.watch(thread, heard::add)) {
            store.commit(writing(thread, 0, 1, Map.of()));
            Wait.until(() -> heard.contains(1L));
        }
        store.commit(writing(thread, 1, 2, Map.of()));
        assertThat(heard).doesNotContain(2L);
    }
}
