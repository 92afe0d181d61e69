package dev.holdpoint.store;

import java.time.InstantSource;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.TreeMap;
import java.util.function.LongConsumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A store quick enough for thousands of histories. The contract suite holds it to the real ones' behaviour. */
public final class MemoryStore implements Store {
    private final InstantSource clock;
    private final Map<String, Kept> threads = new LinkedHashMap<>();
    private final TreeMap<String, String> entries = new TreeMap<>();
    private final Watchers watchers = new Watchers();

    private record Kept(long version, Map<String, byte[]> documents, OptionalLong due) {}

    public MemoryStore(InstantSource clock) {
        this.clock = clock;
    }

    private Kept kept(String thread) {
        return threads.getOrDefault(thread, new Kept(Snapshot.ABSENT, new HashMap<>(), OptionalLong.empty()));
    }

    @Override
    public synchronized Snapshot read(String thread, Collection<String> names) {
        Kept kept = kept(thread);
        return new Snapshot(
                kept.version(),
                names.stream()
                        .distinct()
                        .filter(kept.documents()::containsKey)
                        .collect(Collectors.toMap(name -> name, kept.documents()::get)));
    }

    @Override
    public synchronized boolean commit(Commit commit) {
        Kept kept = kept(commit.thread());
        if (kept.version() != commit.expected()) return false;
        if (commit.clears()) {
            kept.documents().clear();
            entries.values().removeIf(commit.thread()::equals);
        }
        kept.documents().putAll(commit.documents().put());
        kept.documents().keySet().removeAll(commit.documents().removed());
        commit.entries().put().forEach(entry -> entries.put(entry, commit.thread()));
        commit.entries().removed().forEach(entries::remove);
        threads.put(commit.thread(), new Kept(commit.version(), kept.documents(), commit.due()));
        watchers.wake(commit.thread(), commit.version());
        return true;
    }

    @Override
    public synchronized boolean delete(String thread, long version) {
        if (kept(thread).version() != version) return false;
        threads.remove(thread);
        entries.values().removeIf(thread::equals);
        watchers.wake(thread, Snapshot.ABSENT);
        return true;
    }

    @Override
    public synchronized List<String> due(long now, int limit) {
        return threads.keySet().stream()
                .filter(thread -> kept(thread).due().orElse(Long.MAX_VALUE) <= now)
                .sorted(Comparator.comparingLong(thread -> kept(thread).due().orElseThrow()))
                .limit(limit)
                .toList();
    }

    @Override
    public synchronized List<String> list(IndexRange range) {
        NavigableSet<String> within =
                entries.subMap(range.lower(), false, range.upper(), false).navigableKeySet();
        return (range.descending() ? within.descendingSet() : within)
                .stream().limit(range.limit()).toList();
    }

    @Override
    public long count(String prefix) {
        return list(new IndexRange(prefix, null, false, Integer.MAX_VALUE)).size();
    }

    @Override
    public Watch watch(String thread, LongConsumer listener) {
        return watchers.add(thread, listener);
    }

    @Override
    public synchronized Stream<String> keys() {
        return List.copyOf(threads.keySet()).stream();
    }

    @Override
    public synchronized Optional<WholeThread> readWhole(String thread) {
        return Optional.ofNullable(threads.get(thread))
                .map(kept -> new WholeThread(
                        thread,
                        Map.copyOf(kept.documents()),
                        entries.keySet().stream()
                                .filter(entry -> entries.get(entry).equals(thread))
                                .collect(Collectors.toSet()),
                        kept.due()));
    }

    @Override
    public boolean exclusive() {
        return false;
    }

    @Override
    public InstantSource clock() {
        return clock;
    }

    @Override
    public void check() {}

    @Override
    public String description() {
        return "memory";
    }

    @Override
    public void close() {}
}
