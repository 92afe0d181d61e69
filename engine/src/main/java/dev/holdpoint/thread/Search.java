package dev.holdpoint.thread;

import java.util.List;
import java.util.Optional;

/**
 * Narrows a list of runs or questions. It never widens what a caller may see.
 *
 * @param labels a record must have all of these {@link Labels}
 * @param since the earliest time of creation
 * @param until the time of creation from which records are left out
 */
public record Search(List<String> labels, Optional<OwnerSelector> owner, long since, long until) {
    public static final Search ALL = new Search(List.of(), Optional.empty(), 0, Long.MAX_VALUE);
}
