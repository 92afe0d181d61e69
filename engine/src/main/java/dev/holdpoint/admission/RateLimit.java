package dev.holdpoint.admission;

import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.LookupKey;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.ThreadId;
import java.time.Duration;
import java.util.List;

/** A number of turns per period for each owner, shared by all replicas. An unused allowance can be spent in one burst. */
public record RateLimit(int turns, Duration period) {
    /** Charges one turn. A refused request gets it back, unless the request may have been stored all the same. */
    Permit charge(ThreadRepository repository, Owner owner, String setting) {
        add(repository, owner, setting, 1);
        return refusal -> {
            if (refusal != null && refusal.kind() != RequestException.Kind.UNAVAILABLE)
                add(repository, owner, setting, -1);
        };
    }

    /** The counter is one time (the generic cell rate algorithm): when the allowance will be full again, and the counter can expire. */
    private void add(ThreadRepository repository, Owner owner, String setting, int count) {
        long each = Math.max(1, period.toMillis() / turns);
        ThreadId id = new LookupKey(owner, LookupKey.Kind.RATE, "").thread();
        var _ = repository.change(id, List.of(Doc.COUNTER_EXPIRY), counter -> {
            long fullAt =
                    Math.max(counter.now(), counter.find(Doc.COUNTER_EXPIRY).orElse(0L)) + count * each;
            long early = fullAt - counter.now() - each * turns;
            if (count > 0 && early > 0) {
                throw RequestException.tooOften(
                        "You are over the limit of " + turns + " turns in " + period.toSeconds() + " s (" + setting
                                + ").",
                        Duration.ofMillis(early));
            }
            counter.put(Doc.COUNTER_EXPIRY, fullAt);
            return true;
        });
    }
}
