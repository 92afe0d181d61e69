package dev.holdpoint.repository;

import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Page;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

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
        return page(repository, ids(repository, kind, query).iterator(), query.limit(), prefetch, reader);
    }

    /** Every id that matches, fetched in batches of about the query's limit. */
    public static Stream<Id> ids(ThreadRepository repository, Index.Kind kind, Index.Query query) {
        return Stream.iterate(
                        positions(repository, kind, query, query.after()),
                        batch -> !batch.isEmpty(),
                        batch -> batch.size() > query.limit()
                                ? positions(repository, kind, query, batch.getLast())
                                : List.of())
                .flatMap(List::stream)
                .map(Index::idOf);
    }

    /** Reads one page of records whose ids are known. */
    public static <T> Page<T> page(
            ThreadRepository repository,
            Iterator<Id> ids,
            int limit,
            Function<Id, Doc<?>> prefetch,
            BiFunction<ThreadView, Id, Optional<T>> reader) {
        record Sized<V>(V item, long bytes) {}
        var items = new ArrayList<T>();
        long bytes = 0;
        while (items.size() < limit && bytes < Page.MAX_BYTES && ids.hasNext()) {
            Id id = ids.next();
            Optional<Sized<T>> found = repository.readOrSkip(
                    id.thread(),
                    List.of(prefetch.apply(id)),
                    thread -> reader.apply(thread, id).map(item -> new Sized<>(item, thread.loadedBytes())));
            if (found.isEmpty()) continue;
            items.add(found.get().item());
            bytes += found.get().bytes();
        }
        return new Page<>(items, ids.hasNext());
    }

    /** One more than a page holds, which shows whether another page follows. */
    private static List<String> positions(
            ThreadRepository repository, Index.Kind kind, Index.Query query, @Nullable String after) {
        var next = new Index.Query(
                query.owner(),
                query.member(),
                query.facets(),
                query.search(),
                after,
                query.newestFirst(),
                query.limit() + 1);
        return repository.search(index -> index.positions(kind, next));
    }
}
