package dev.holdpoint.repository;

import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Page;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;

/** Fills a page of a list from the index. Threads that are gone or unreadable are skipped, and later ones take their place. */
public final class Listing {
    private Listing() {}

    /**
     * Reads one page.
     *
     * @param prefetch the document that an item is read from
     */
    public static <T> Page<T> page(
            ThreadRepository repository,
            Index.Kind kind,
            Index.Query query,
            Function<Id, Doc<?>> prefetch,
            BiFunction<ThreadView, Id, Optional<T>> reader) {
        record Sized<V>(V item, long bytes) {}
        var items = new ArrayList<T>();
        long bytes = 0;
        for (String after = query.after(); ; ) {
            var next = new Index.Query(query.owner(), query.facets(), after, query.newestFirst(), query.limit() + 1);
            List<String> positions = repository.search(index -> index.positions(kind, next));
            for (String position : positions) {
                if (items.size() == query.limit() || bytes >= Page.MAX_BYTES) return new Page<>(items, true);
                Id id = Index.idOf(position);
                Optional<Sized<T>> found = repository.readOrSkip(
                        id.thread(),
                        List.of(prefetch.apply(id)),
                        thread -> reader.apply(thread, id).map(item -> new Sized<>(item, thread.loadedBytes())));
                if (found.isEmpty()) continue;
                items.add(found.get().item());
                bytes += found.get().bytes();
            }
            if (positions.size() < next.limit()) return new Page<>(items, false);
            after = positions.getLast();
        }
    }
}
