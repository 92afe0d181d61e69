package dev.holdpoint.conversation;

import dev.holdpoint.history.MessageHistory;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.Index;
import dev.holdpoint.repository.Listing;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Page;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.ThreadHeader;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.thread.Turn;
import java.text.Normalizer;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Lists and searches the caller's own sessions. Reading changes nothing. */
public final class SessionFinder {
    private final ThreadRepository repository;

    /** The time by which a list is ordered, latest first. */
    public enum Order {
        CREATED_AT,
        LAST_USED_AT
    }

    /** A session matches if each word of {@code search} occurs in one of its messages, in any letter case. */
    public record Query(
            Optional<String> agent,
            String search,
            Order order,
            @Nullable Id after,
            int limit) {}

    /** A session in a list. {@code opening} is the text of its first message, or empty. */
    public record Listed(ThreadId id, ThreadHeader header, String opening, long lastUsedAt) {}

    public SessionFinder(ThreadRepository repository) {
        this.repository = repository;
    }

    public Page<Listed> find(Caller caller, Query query) {
        Id last = query.after();
        String after = last == null
                ? null
                : repository
                        .read(last.thread(), List.of(), thread -> position(caller, thread, query.order()))
                        .orElseThrow(() -> RequestException.invalid(
                                "after", "after must be the id of a session that still exists."));
        List<String> words = Stream.of(folded(query.search()).split("\\s+"))
                .filter(word -> !word.isEmpty())
                .distinct()
                .toList();
        BiFunction<ThreadView, Id, Optional<Listed>> reader = (thread, _) ->
                thread.isVisibleTo(caller) && mentions(thread, words) ? Optional.of(listed(thread)) : Optional.empty();
        return switch (query.order()) {
            case CREATED_AT ->
                Listing.page(
                        repository,
                        Index.Kind.SESSIONS,
                        inIndex(caller, query, after, query.limit()),
                        _ -> Doc.message(0),
                        reader);
            case LAST_USED_AT ->
                Listing.page(repository, byLastUse(caller, query, after), query.limit(), _ -> Doc.message(0), reader);
        };
    }

    private static Index.Query inIndex(Caller caller, Query query, @Nullable String after, int limit) {
        return new Index.Query(Optional.of(caller.owner()), List.of(query.agent()), after, true, limit);
    }

    /** Reads the header of each of the caller's sessions. An index of last use would cost every turn a write instead. */
    private Iterator<Id> byLastUse(Caller caller, Query query, @Nullable String after) {
        return repository
                .search(index -> index.list(Index.Kind.SESSIONS, inIndex(caller, query, null, Integer.MAX_VALUE)))
                .stream()
                .flatMap(id ->
                        repository
                                .readOrSkip(
                                        id.thread(), List.of(), thread -> position(caller, thread, Order.LAST_USED_AT))
                                .stream())
                .filter(position -> after == null || position.compareTo(after) < 0)
                .sorted(Comparator.reverseOrder())
                .map(Index::idOf)
                .iterator();
    }

    private static Optional<String> position(Caller caller, ThreadView thread, Order order) {
        if (!thread.isVisibleTo(caller)) return Optional.empty();
        long time = order == Order.CREATED_AT ? thread.origin().createdAt() : lastUsedAt(thread);
        return Optional.of(Index.position(time, thread.id().id(0)));
    }

    private static long lastUsedAt(ThreadView thread) {
        return thread.latestTurn().map(Turn::changedAt).orElse(thread.origin().createdAt());
    }

    private static boolean mentions(ThreadView thread, List<String> words) {
        if (words.isEmpty()) return true;
        String text = new MessageHistory(thread.messages(0, thread.header().messages()))
                .forApprovers().stream().map(message -> folded(message.text())).collect(Collectors.joining("\n"));
        return words.stream().allMatch(text::contains);
    }

    /** Upper case, because lower case has letters such as ß and ς that equal others only there. */
    private static String folded(String text) {
        return Normalizer.normalize(text, Normalizer.Form.NFKC).toUpperCase(Locale.ROOT);
    }

    private static Listed listed(ThreadView thread) {
        String opening =
                thread.find(Doc.message(0)).map(first -> first.message().text()).orElse("");
        return new Listed(thread.id(), thread.header(), opening, lastUsedAt(thread));
    }
}
