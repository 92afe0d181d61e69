package dev.holdpoint.admission;

import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.LookupKey;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.ThreadId;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;

/** So many turns in a period for each owner, on all replicas together. An unused allowance can be spent at once. */
public record RateLimit(int turns, Duration period) {
    /** Runs {@code accept} within the allowance. A request that it refuses costs nothing. */
    <T> T within(ThreadRepository repository, Owner owner, String setting, Supplier<T> accept) {
        charge(repository, owner, setting, 1);
        try {
            return accept.get();
        } catch (RequestException refusal) {
            if (refusal.kind() != RequestException.Kind.UNAVAILABLE) charge(repository, owner, setting, -1);
            throw refusal;
        }
    }

    /** The tally is one time: when the allowance will be whole again, which is also when the tally can go. */
    private void charge(ThreadRepository repository, Owner owner, String setting, int count) {
        long each = Math.max(1, period.toMillis() / turns);
        ThreadId id = new LookupKey(owner, LookupKey.Kind.RATE, "").thread();
        var _ = repository.change(id, List.of(Doc.TALLY_EXPIRY), tally -> {
            long wholeAt = Math.max(tally.now(), tally.find(Doc.TALLY_EXPIRY).orElse(0L)) + count * each;
            long early = wholeAt - tally.now() - each * turns;
            if (count > 0 && early > 0) {
                throw RequestException.tooOften(
                        "You are over the limit of " + turns + " turns in " + period.toSeconds() + " s (" + setting
                                + ").",
                        Duration.ofMillis(early));
            }
            tally.put(Doc.TALLY_EXPIRY, wholeAt);
            return true;
        });
    }
}
