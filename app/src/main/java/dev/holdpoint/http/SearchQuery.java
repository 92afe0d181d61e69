package dev.holdpoint.http;

import dev.holdpoint.thread.Labels;
import dev.holdpoint.thread.Metadata;
import dev.holdpoint.thread.OwnerSelector;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Search;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** Reads the query parameters that lists of runs and of questions share. */
public final class SearchQuery {
    private static final String METADATA = "metadata";

    private SearchQuery() {}

    public static Search read(RequestContext request) {
        Optional<Instant> since = request.queryTime("since");
        Optional<Instant> until = request.queryTime("until");
        Optional<Instant> after = request.queryTime("created_after");
        Optional<Instant> before = request.queryTime("created_before");
        requireOrder("since", since, "until", until);
        requireOrder("created_after", after, "created_before", before);
        return new Search(
                labels(request),
                owner(request),
                millis(since, after.map(time -> time.plusNanos(1))).max().orElse(Search.ALL.since()),
                millis(until, before).min().orElse(Search.ALL.until()));
    }

    private static void requireOrder(String first, Optional<Instant> from, String second, Optional<Instant> to) {
        if (from.isPresent() && to.isPresent() && to.get().isBefore(from.get()))
            throw RequestException.invalid(second, second + " must not be before " + first + ".");
    }

    /** Rounds up, since stored times are whole milliseconds. A year can be far too large for a long of them. */
    private static LongStream millis(Optional<Instant> one, Optional<Instant> other) {
        return Stream.concat(one.stream(), other.stream())
                .mapToLong(time -> Math.clamp(time.getEpochSecond(), -1, Long.MAX_VALUE / 2_000) * 1_000
                        + Math.ceilDiv(time.getNano(), 1_000_000));
    }

    private static List<String> labels(RequestContext request) {
        var labels = new ArrayList<String>();
        request.queriesStartingWith(METADATA).forEach((name, values) -> {
            if (!name.startsWith(METADATA + "."))
                throw RequestException.invalid(name, "A filter on metadata is written metadata.KEY=VALUE.");
            values.forEach(value -> labels.add(Labels.ofMetadata(name.substring(METADATA.length() + 1), value)));
            if (labels.size() > Metadata.MAX_LABELS)
                throw RequestException.invalid(
                        name, "A list takes at most " + Metadata.MAX_LABELS + " filters on metadata.");
        });
        request.queryOnce("schedule_id")
                .map(id -> Labels.ofSchedule(id.toLowerCase(Locale.ROOT)))
                .ifPresent(labels::add);
        return labels;
    }

    private static Optional<OwnerSelector> owner(RequestContext request) {
        Optional<OwnerSelector> owner = request.queryOnce("owner").map(OwnerSelector::parse);
        Optional<String> user = request.queryOnce("end_user");
        if (user.isEmpty()) return owner;
        return Optional.of(
                owner.orElseGet(() -> new OwnerSelector(request.caller().owner().principal(), Optional.empty()))
                        .withUser(user.get()));
    }
}
