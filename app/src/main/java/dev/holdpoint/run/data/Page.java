package dev.holdpoint.run.data;

import java.util.List;

/** Part of a list. */
public record Page<T>(List<T> items, boolean hasMore) {
    /** {@code items} may hold more than the limit, which then shows that the list goes on. */
    public static <T> Page<T> of(List<T> items, int limit) {
        return new Page<>(items.stream().limit(limit).toList(), items.size() > limit);
    }
}
