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
    Permit charge(ThreadRepository repository, Owner owner, String reason) {
        add(repository, owner, reason, 1);
        return refusal -> {
            if (refusal != null && refusal.kind() != RequestException.Kind.UNAVAILABLE)
                add(repository, owner, reason, -1);
        };
    }

    /** The counter is one time (the generic cell rate algorithm): when the allowance will be full again, and the counter can expire. */
    private void add(ThreadRepository repository, Owner owner, String reason, int count) {
        long each = Math.max(1, period.toMillis() / turns);
        ThreadId id = new LookupKey(owner, LookupKey.Kind.RATE, "").thread();
        var _ = repository.change(id, List.of(Doc.COUNTER_EXPIRY), counter -> {
            long fullAt =
                    Math.max(counter.now(), counter.find(Doc.COUNTER_EXPIRY).orElse(0L)) + count * each;
            long early = fullAt - counter.now() - each * turns;
            if (count > 0 && early > 0) {
                Duration wait = Duration.ofMillis(early);
                throw RequestException.tooOften(reason + " Try again in " + inWords(wait) + ".", wait);
            }
            counter.put(Doc.COUNTER_EXPIRY, fullAt);
            return true;
        });
    }

    /** Rounded up, so that a request at that time is let through. */
    private static String inWords(Duration wait) {
        long seconds = Math.ceilDiv(wait.toMillis(), 1_000);
        if (seconds == 1) return "1 second";
        if (seconds < 120) return seconds + " seconds";
        return seconds < 7_200 ? Math.ceilDiv(seconds, 60) + " minutes" : Math.ceilDiv(seconds, 3_600) + " hours";
    }
}
