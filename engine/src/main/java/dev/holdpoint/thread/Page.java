package dev.holdpoint.thread;

import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** Part of a list. */
public record Page<T>(List<T> items, boolean hasMore) {
    /** {@code items} may hold more than the limit, which then shows that the list goes on. */
    public static <T> Page<T> of(List<T> items, int limit) {
        return new Page<>(items.stream().limit(limit).toList(), items.size() > limit);
    }

    /** Without the items that have gone since they were listed. */
    public <R> Page<R> flatMap(Function<T, Optional<R>> find) {
        return new Page<>(
                items.stream().flatMap(item -> find.apply(item).stream()).toList(), hasMore);
    }
}
