package dev.holdpoint.repository;

import dev.holdpoint.store.IndexRange;
import dev.holdpoint.store.Store;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/**
 * Reads index entries in the order of their positions. A group is the entries with one prefix, a term is a union of groups,
 * and a scan yields the positions that every term has. Each term skips ahead to where the others stand, so a rare term
 * keeps the scan short however common the others are.
 */
final class IndexScan {
    private static final int MAX_BATCH_SIZE = 1_000;
    private static final int ENTRIES_PER_STEP = 4;

    private final Store store;
    private final boolean descending;
    private final Comparator<String> order;
    private final int limit;

    IndexScan(Store store, boolean descending, int limit) {
        this.store = store;
        this.descending = descending;
        this.order = descending ? Comparator.reverseOrder() : Comparator.naturalOrder();
        this.limit = limit;
    }

    /**
     * The entries whose positions lie strictly between two bounds. A record that changes its status meanwhile can be in two
     * groups, and is returned once.
     */
    List<String> between(String lower, String upper, List<List<String>> groupsByTerm) {
        List<List<Group>> terms = groupsByTerm.stream()
                .map(term -> term.stream().map(Group::new).toList())
                .toList();
        var found = new ArrayList<String>();
        String end = descending ? lower : upper;
        String after = descending ? upper : lower;
        String candidate = "";
        for (int term = 0, agreeing = 0; found.size() < limit; term = (term + 1) % terms.size()) {
            Optional<String> next = firstAfter(terms.get(term), after);
            if (next.isEmpty()) break;
            String position = positionOf(next.get());
            if (order.compare(position, end) >= 0) break;
            agreeing = position.equals(candidate) ? agreeing + 1 : 1;
            candidate = position;
            if (agreeing == terms.size()) found.add(next.get());
            after = agreeing == terms.size() ? position : justBefore(position);
        }
        return found;
    }

    private Optional<String> firstAfter(List<Group> term, String after) {
        return term.stream()
                .flatMap(group -> group.firstAfter(after).stream())
                .min(Comparator.comparing(IndexScan::positionOf, order));
    }

    /** A bound with no position between it and this one, since all positions are equally long. */
    private String justBefore(String position) {
        if (descending) return position + "~";
        int last = position.length() - 1;
        return position.substring(0, last) + (char) (position.charAt(last) - 1) + "~";
    }

    static String positionOf(String entry) {
        return entry.substring(entry.lastIndexOf('/') + 1);
    }

    /** A cursor that only moves forward. Its batches grow while it takes short steps, and stay small while it skips far. */
    private final class Group {
        private final String prefix;
        private final ArrayDeque<String> batch = new ArrayDeque<>();
        private int stepsInBatch;
        private boolean exhausted;

        Group(String prefix) {
            this.prefix = prefix;
        }

        Optional<String> firstAfter(String after) {
            int before = batch.size();
            while (!batch.isEmpty() && order.compare(positionOf(batch.getFirst()), after) <= 0) batch.removeFirst();
            if (batch.size() < before) stepsInBatch++;
            if (batch.isEmpty() && !exhausted) {
                int batchSize = Math.max(limit, Math.min(ENTRIES_PER_STEP * stepsInBatch, MAX_BATCH_SIZE));
                stepsInBatch = 0;
                batch.addAll(store.list(new IndexRange(prefix, prefix + after, descending, batchSize)));
                exhausted = batch.size() < batchSize;
            }
            return Optional.ofNullable(batch.peekFirst());
        }
    }
}
