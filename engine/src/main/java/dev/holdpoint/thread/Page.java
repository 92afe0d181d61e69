package dev.holdpoint.thread;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.ToLongFunction;

public record Page<T>(List<T> items, boolean hasMore) {
    /** A page ends early, with more to come, once its items have this many stored bytes. */
    public static final int MAX_BYTES = 4 << 20;

    /** Truncates {@code items} to the limit. Any extra item means that there are more pages. */
    public static <T> Page<T> of(List<T> items, int limit) {
        return new Page<>(items.stream().limit(limit).toList(), items.size() > limit);
    }

    /** Loads items in order, until the page has {@code limit} of them or {@link #MAX_BYTES}. */
    public static <K, T> Page<T> load(List<K> keys, int limit, Function<K, T> load, ToLongFunction<T> size) {
        var items = new ArrayList<T>();
        for (long bytes = 0;
                items.size() < Math.min(limit, keys.size()) && bytes < MAX_BYTES;
                bytes += size.applyAsLong(items.getLast())) items.add(load.apply(keys.get(items.size())));
        return new Page<>(items, items.size() < keys.size());
    }

    /** Maps each item, dropping those that were deleted after they were listed. */
    public <R> Page<R> flatMap(Function<T, Optional<R>> find) {
        return new Page<>(
                items.stream().flatMap(item -> find.apply(item).stream()).toList(), hasMore);
    }
}
