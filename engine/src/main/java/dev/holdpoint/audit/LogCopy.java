package dev.holdpoint.audit;

import dev.holdpoint.store.IndexRange;
import dev.holdpoint.store.Store;
import dev.holdpoint.store.WholeThread;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads the log's keys for a backup, so that they form one chain although the log grows and expires meanwhile. */
public final class LogCopy {
    private LogCopy() {}

    public static boolean isOfLog(String key) {
        return key.startsWith(Names.KEY);
    }

    /**
     * Gives every entry that was in the log at the call and has not expired since. The newest segment comes first: all before
     * it are full by then, and expiry, which works from the other end, can shorten the copy but leave no gap in it.
     */
    public static Stream<WholeThread> read(Store store) {
        return Stream.iterate(
                        before(store, null), listed -> !listed.isEmpty(), listed -> before(store, listed.getFirst()))
                .flatMap(listed -> store.readWhole(Names.key(Names.segmentOf(listed.getFirst()))).stream());
    }

    private static List<String> before(Store store, @Nullable String indexEntry) {
        return store.list(new IndexRange(Names.SEGMENTS, indexEntry, true, 1));
    }
}
