package dev.holdpoint.store;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.function.LongConsumer;
import java.util.stream.Stream;

/** The listeners in this process that are waiting for commits, by thread. */
public final class Watchers {
    private final ConcurrentMap<String, List<LongConsumer>> listeners = new ConcurrentHashMap<>();

    public Store.Watch add(String thread, LongConsumer listener) {
        listeners.merge(
                thread,
                List.of(listener),
                (old, added) -> Stream.concat(old.stream(), added.stream()).toList());
        return () -> listeners.computeIfPresent(thread, (_, old) -> {
            var rest = new ArrayList<>(old);
            rest.remove(listener);
            return rest.isEmpty() ? null : List.copyOf(rest);
        });
    }

    public void wake(String thread, long version) {
        listeners.getOrDefault(thread, List.of()).forEach(listener -> listener.accept(version));
    }

    public Set<String> threads() {
        return Set.copyOf(listeners.keySet());
    }
}
