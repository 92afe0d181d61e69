package dev.holdpoint.backup;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.store.Commit;
import dev.holdpoint.store.ForwardingStore;
import dev.holdpoint.store.MemoryStore;
import dev.holdpoint.store.Store;
import dev.holdpoint.store.StoreException;
import dev.holdpoint.store.WholeThread;
import dev.holdpoint.store.sqlite.ReadOnlySqliteStore;
import dev.holdpoint.store.sqlite.SqliteStore;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BackupTest {
    @TempDir
    Path folder;

    private final Store source = new MemoryStore(InstantSource.system());

    private static void put(Store store, String key, OptionalLong due, Map<String, byte[]> documents) {
        assertThat(store.commit(new Commit(
                        key,
                        store.read(key, List.of()).version(),
                        ThreadLocalRandom.current().nextLong() | 1,
                        new Commit.Changes<>(documents, Set.of()),
                        new Commit.Changes<>(Set.of("x/" + key), Set.of()),
                        due,
                        false)))
                .isTrue();
    }

    private Path backUp(int threads) {
        for (int n = 0; n < threads; n++)
            put(
                    source,
                    "t" + n,
                    n % 2 == 0 ? OptionalLong.of(n) : OptionalLong.empty(),
                    Map.of("d", ("é" + n).getBytes(UTF_8)));
        Path file = folder.resolve("backup");
        Backup.write(source, file, false);
        return file;
    }

    /** Comparable, which a byte array is not. */
    private static Map<String, List<Object>> contents(Store store) {
        var all = new TreeMap<String, List<Object>>();
        store.keys().forEach(key -> {
            WholeThread thread = store.readWhole(key).orElseThrow();
            var documents = new TreeMap<String, ByteBuffer>();
            thread.documents().forEach((name, body) -> documents.put(name, ByteBuffer.wrap(body)));
            all.put(key, List.of(documents, thread.entries(), thread.due()));
        });
        return all;
    }

    private static Store failingAfter(int commits, Store store) {
        var left = new AtomicInteger(commits);
        return new ForwardingStore(store) {
            @Override
            public boolean commit(Commit commit) {
                if (left.getAndDecrement() <= 0) throw new StoreException("Gone.");
                return super.commit(commit);
            }
        };
    }

    @Test
    void everyByteSurvivesATripThroughEachKindOfStore() throws Exception {
        var large = new HashMap<String, byte[]>(Map.of("empty", new byte[0]));
        for (int n = 0; n < 4; n++) {
            large.put("part" + n, new byte[600_000]);
            new Random(n).nextBytes(large.get("part" + n));
        }
        put(source, "large", OptionalLong.of(4_102_444_800_123L), large);
        put(source, "bare", OptionalLong.empty(), Map.of());
        Path file = backUp(300);

        try (var rig = new Rig(StoreKind.SQLITE)) {
            for (StoreKind kind : StoreKind.values()) {
                rig.moveTo(kind);
                try (Store store = rig.openStore()) {
                    assertThat(Restore.of(file).into(store)).isEqualTo(302);
                    assertThat(contents(store)).as(kind.name()).isEqualTo(contents(source));
                    assertThat(store.count("x/")).isEqualTo(302);
                    assertThat(store.due(4, 10)).containsExactly("t0", "t2", "t4");
                    assertThat(Backup.write(store, file, true)).isEqualTo(302);
                }
            }
        }
    }

    @Test
    void aKeyThatAScanListsTwiceIsRestoredOnce() {
        backUp(20);
        Path file = folder.resolve("twice");
        Backup.write(
                new ForwardingStore(source) {
                    @Override
                    public Stream<String> keys() {
                        return Stream.concat(super.keys(), Stream.of("t3", "deleted-meanwhile"));
                    }
                },
                file,
                false);
        var target = new MemoryStore(InstantSource.system());

        assertThat(Restore.of(file).into(target)).isEqualTo(20);
        assertThat(contents(target)).isEqualTo(contents(source));
    }

    @Test
    void aFileIsRefusedWhereverItIsCutOrChanged() throws IOException {
        Path file = backUp(5);
        byte[] whole = Files.readAllBytes(file);
        int gzipHeader = 10;
        for (int at = 0; at < whole.length; at++) {
            Files.write(file, Arrays.copyOf(whole, at));
            assertThatThrownBy(() -> Restore.of(file)).as("cut at " + at).hasMessageContaining("cut off");
        }
        int refused = 0;
        for (int at = gzipHeader; at < whole.length; at++) {
            byte[] changed = whole.clone();
            changed[at] ^= 0x55;
            Files.write(file, changed);
            var target = new MemoryStore(InstantSource.system());
            try {
                Restore.of(file).into(target);
                // Deflate has padding bits, and more than one way to say the same.
                assertThat(contents(target)).isEqualTo(contents(source));
            } catch (BackupException e) {
                assertThat(e).as("changed at " + at).hasMessageContaining("damaged");
                assertThat(target.keys()).isEmpty();
                refused++;
            }
        }
        assertThat(refused).isGreaterThan(whole.length / 2);
    }

    /** The header has the formats of the file, the store and its threads. */
    @ParameterizedTest
    @ValueSource(ints = {0, 1, 2})
    void aNewerFormatIsRefused(int field) throws IOException {
        Path file = backUp(1);
        byte[] plain = new GZIPInputStream(new ByteArrayInputStream(Files.readAllBytes(file))).readAllBytes();
        plain["holdpoint backup\n".length() + 4 * field + 3]++;
        try (var out = new GZIPOutputStream(Files.newOutputStream(file))) {
            out.write(plain);
        }

        assertThatThrownBy(() -> Restore.of(file)).hasMessageContaining("newer Holdpoint");
    }

    @Test
    void aRestoreThatIsCutShortIsNeverTakenForWholeAndCanBeRepeated() {
        Path file = backUp(6);
        for (int commits = 1; commits <= 6; commits++) {
            var target = new MemoryStore(InstantSource.system());
            Store failing = failingAfter(commits, target);
            assertThatThrownBy(() -> Restore.of(file).into(failing)).hasMessage("Gone.");

            assertThatThrownBy(() -> Restore.requireFinished(target)).isInstanceOf(StoreException.Incomplete.class);
            assertThatThrownBy(() -> Backup.write(target, folder.resolve("half"), false))
                    .hasMessageContaining("not whole");
            Restore.of(file).into(target);
            assertThat(contents(target)).isEqualTo(contents(source));
        }
    }

    @Test
    void aRepeatedRestoreDeletesNothingThatAnotherProcessWrote() {
        Path file = backUp(6);
        var target = new MemoryStore(InstantSource.system());
        assertThatThrownBy(() -> Restore.of(file).into(failingAfter(3, target))).hasMessage("Gone.");
        put(target, "someone's", OptionalLong.empty(), Map.of());
        var before = contents(target);

        assertThatThrownBy(() -> Restore.of(file).into(target)).hasMessageContaining("has data");
        assertThat(contents(target)).isEqualTo(before);
    }

    @Test
    void aBackupThatFailsLeavesTheEarlierFileAndNoOther() throws IOException {
        Path file = backUp(3);
        byte[] before = Files.readAllBytes(file);
        var failing = new ForwardingStore(source) {
            @Override
            public Optional<WholeThread> readWhole(String thread) {
                if (thread.equals("t2")) throw new StoreException("Gone.");
                return super.readWhole(thread);
            }
        };

        assertThatThrownBy(() -> Backup.write(failing, file, true)).isInstanceOf(StoreException.class);
        assertThat(file).hasBinaryContent(before);
        assertThat(folder.toFile().list()).containsExactly("backup");
    }

    @Test
    void sqliteIsCopiedAsItWasAtOneMoment() {
        try (Store live = SqliteStore.open(folder)) {
            put(live, "first", OptionalLong.empty(), Map.of());
            var before = contents(live);
            try (Store snapshot = ReadOnlySqliteStore.openSnapshot(folder).orElseThrow()) {
                Restore.requireFinished(snapshot);
                put(live, "first", OptionalLong.of(1), Map.of());
                put(live, "second", OptionalLong.empty(), Map.of());

                assertThat(contents(snapshot)).isEqualTo(before);
            }
        }
    }
}
