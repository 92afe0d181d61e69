package dev.holdpoint.backup;

import dev.holdpoint.store.Commit;
import dev.holdpoint.store.Snapshot;
import dev.holdpoint.store.Store;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;

/**
 * A key that a store holds from before a restore's first record until after its last. Every version that the restore writes
 * shares its upper half with the mark's, which tells its records from anyone else's.
 */
record RestoreMark(long version) {
    /** It is not shaped like a thread's id, and has no due time, so nothing else reads or deletes it. */
    static final String KEY = "restoring";

    static Optional<RestoreMark> find(Store store) {
        long version = store.read(KEY, List.of()).version();
        return version == Snapshot.ABSENT ? Optional.empty() : Optional.of(new RestoreMark(version));
    }

    static RestoreMark set(Store store) {
        var mark = new RestoreMark(ThreadLocalRandom.current().nextLong() | 1);
        var commit = new Commit(
                KEY,
                Snapshot.ABSENT,
                mark.version,
                new Commit.Changes<>(Map.of(), Set.of()),
                new Commit.Changes<>(Set.of(), Set.of()),
                OptionalLong.empty(),
                true);
        if (!store.commit(commit)) throw overtaken(store);
        return mark;
    }

    long newVersion() {
        return (version & -1L << Integer.SIZE)
                | Integer.toUnsignedLong(ThreadLocalRandom.current().nextInt() | 1);
    }

    boolean wrote(long other) {
        return other != Snapshot.ABSENT && other >> Integer.SIZE == version >> Integer.SIZE;
    }

    void clear(Store store) {
        if (!find(store).equals(Optional.of(this)) || !store.delete(KEY, version)) throw overtaken(store);
    }

    private static BackupException overtaken(Store store) {
        return new BackupException("Another restore is writing to " + store.description() + ".");
    }
}
