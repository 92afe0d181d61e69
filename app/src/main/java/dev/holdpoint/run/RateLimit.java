package dev.holdpoint.run;

import dev.holdpoint.run.data.Caller;
import dev.holdpoint.run.data.Owner;
import dev.holdpoint.run.data.Refusal;
import dev.holdpoint.run.data.ThreadId;
import dev.holdpoint.run.ledger.Doc;
import dev.holdpoint.run.ledger.Ledger;
import dev.holdpoint.run.ledger.Name;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;

/** So many turns in a period for each principal, on all replicas together. An unused allowance can be spent at once. */
public record RateLimit(int turns, Duration period) {
    /** Runs {@code accept} within the allowance. A request that it refuses costs nothing. */
    <T> T within(Ledger ledger, Caller caller, Supplier<T> accept) {
        charge(ledger, caller, 1);
        try {
            return accept.get();
        } catch (Refusal refusal) {
            if (refusal.kind() != Refusal.Kind.UNAVAILABLE) charge(ledger, caller, -1);
            throw refusal;
        }
    }

    /** The tally is one time: when the allowance will be whole again, which is also when the tally can go. */
    private void charge(Ledger ledger, Caller caller, int count) {
        long each = Math.max(1, period.toMillis() / turns);
        ThreadId id = new Name(new Owner(caller.owner().principal(), ""), Name.Kind.RATE, "").thread();
        var _ = ledger.change(id, List.of(Doc.TALLY_EXPIRY), tally -> {
            long wholeAt = Math.max(tally.now(), tally.find(Doc.TALLY_EXPIRY).orElse(0L)) + count * each;
            long early = wholeAt - tally.now() - each * turns;
            if (count > 0 && early > 0) {
                throw Refusal.tooOften(
                        "You are over the limit of " + turns + " turns in " + period.toSeconds()
                                + " s (HOLDPOINT_RATE_LIMIT).",
                        Duration.ofMillis(early));
            }
            tally.put(Doc.TALLY_EXPIRY, wholeAt);
            return true;
        });
    }
}
