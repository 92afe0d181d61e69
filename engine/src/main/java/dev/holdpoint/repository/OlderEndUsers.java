package dev.holdpoint.repository;

import dev.holdpoint.store.IndexRange;
import dev.holdpoint.store.Store;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Labels;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.OwnerSelector;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The end users with runs from format 1, which are indexed under the end user alone and not also under the principal. No
 * more such runs are made, so a replica looks for them once, when it is first asked.
 */
final class OlderEndUsers {
    private final Store store;
    private final ThreadRepository repository;
    private @Nullable List<Owner> found;

    private record Sample(Owner owner, Labels labels) {}

    OlderEndUsers(Store store, ThreadRepository repository) {
        this.store = store;
        this.repository = repository;
    }

    synchronized List<Owner> of(OwnerSelector selector) {
        if (found == null) found = scan();
        return found.stream().filter(selector::includes).toList();
    }

    /** Reads one run of each owner, and of an end user the oldest run of each status and agent. */
    private List<Owner> scan() {
        var owners = new ArrayList<Owner>();
        // Owners' scopes are hex digits, which sort after every other scope.
        String after = "r/0";
        for (List<String> next = first(after); !next.isEmpty(); next = first(after)) {
            String entry = next.getFirst();
            String pastScope = entry.substring(0, entry.indexOf('/', "r/".length()) + 1) + IndexRange.TOP;
            String pastGroup = entry.substring(0, entry.lastIndexOf('/') + 1) + IndexRange.TOP;
            Sample sample = sample(Index.idOf(entry)).orElse(null);
            if (sample == null) after = entry;
            else if (sample.labels().ofEndUser()) after = pastGroup;
            else {
                if (!sample.owner().user().isEmpty()) owners.add(sample.owner());
                after = pastScope;
            }
        }
        return owners;
    }

    private List<String> first(String after) {
        return store.list(new IndexRange("r/", after, false, 1));
    }

    private Optional<Sample> sample(Id id) {
        repository.memory().releaseReads();
        return repository.readOrSkip(
                id.thread(),
                List.of(Doc.run(id.number())),
                thread -> thread.findRunOutline(id.number())
                        .map(run -> new Sample(thread.origin().owner(), run.labels())));
    }
}
