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

/** So many turns in a period for each principal, on all replicas together. An unused allowance can be spent at once. */
public record RateLimit(int turns, Duration period) {
    /** The tally is one time: when the allowance will be whole again, which is also when the tally can go. */
    void charge(Ledger ledger, Caller caller) {
        long each = Math.max(1, period.toMillis() / turns);
        ThreadId id = new Name(new Owner(caller.owner().principal(), ""), Name.Kind.RATE, "").thread();
        var _ = ledger.change(id, List.of(Doc.TALLY_EXPIRY), tally -> {
            long wholeAt = Math.max(tally.now(), tally.find(Doc.TALLY_EXPIRY).orElse(0L)) + each;
            long early = wholeAt - tally.now() - each * turns;
            if (early > 0) {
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
