package dev.holdpoint.store.redis;

import io.lettuce.core.cluster.SlotHash;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Builds the Redis key names. A thread, its due time and its index entries share a partition's hash tag, so that a
 * commit stays in one cluster slot. The partitions and their tags are part of the stored format.
 */
final class Keys {
    static final String FORMAT = "holdpoint:format";
    static final String CHANNEL_PREFIX = "holdpoint:changed:";

    /** Matches the keys of every partition. */
    static final String PATTERN = "holdpoint:{*}:*";

    private static final int PARTITIONS = 16;
    private static final List<String> PREFIXES =
            IntStream.range(0, PARTITIONS).mapToObj(Keys::prefix).toList();

    private Keys() {}

    /** Picks the first hash tag whose slot is in this partition's sixteenth of the slots, to load shards evenly. */
    private static String prefix(int partition) {
        int width = SlotHash.SLOT_COUNT / PARTITIONS;
        return IntStream.iterate(0, n -> n + 1)
                .mapToObj(n -> "holdpoint:{" + n + "}:")
                .filter(prefix -> SlotHash.getSlot(prefix) / width == partition)
                .findFirst()
                .orElseThrow();
    }

    private static String prefixOf(String thread) {
        return PREFIXES.get(Math.floorMod(thread.hashCode(), PARTITIONS));
    }

    /** A hash: the thread's documents, its versions and the names of its index entries. */
    static String thread(String thread) {
        return prefixOf(thread) + thread;
    }

    /** The reverse of {@link #thread}. Empty for any other key. */
    static Optional<String> threadOf(String key) {
        String name = key.substring(key.indexOf("}:") + 2);
        return Optional.of(name).filter(_ -> key.equals(thread(name)) && !name.equals("due") && !name.equals("index"));
    }

    /** The KEYS of every script. */
    static String[] forScript(String thread) {
        String prefix = prefixOf(thread);
        return new String[] {prefix + thread, prefix + "due", prefix + "index"};
    }

    /** Sorted sets of threads by due time. */
    static Stream<String> everyDue() {
        return PREFIXES.stream().map(prefix -> prefix + "due");
    }

    /** Sorted sets of index entries, all with the score 0, which orders them by their bytes. */
    static Stream<String> everyIndex() {
        return PREFIXES.stream().map(prefix -> prefix + "index");
    }
}
