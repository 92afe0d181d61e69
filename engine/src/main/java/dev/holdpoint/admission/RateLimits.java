package dev.holdpoint.admission;

import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Owner;
import java.time.Duration;
import java.util.Optional;

/** How often callers may start a turn. */
public record RateLimits(Optional<RateLimit> signedIn, RateLimit visitors) {
    public static final RateLimits DEFAULT = new RateLimits(Optional.empty(), new RateLimit(20, Duration.ofMinutes(1)));

    /** A visitor can get a new identity at will, so their address is limited too. That limit is higher, since an office shares one. */
    private static final int VISITORS_AT_ONE_ADDRESS = 5;

    void chargeTurn(ThreadRepository repository, Caller caller, Permits permits) {
        chargeWrite(repository, caller, permits);
        if (caller.visitor() != null)
            permits.add(visitors.charge(repository, caller.owner(), "You have sent too many messages."));
        else if (signedIn.isPresent())
            permits.add(signedIn.get()
                    .charge(
                            repository,
                            new Owner(caller.owner().principal(), ""),
                            "You are over the limit of " + signedIn.get().turns() + " turns in "
                                    + signedIn.get().period().toSeconds() + " s (HOLDPOINT_RATE_LIMIT)."));
    }

    /** Charges for any request that takes up room in the store. Only visitors are limited in those. */
    void chargeWrite(ThreadRepository repository, Caller caller, Permits permits) {
        if (caller.visitor() == null) return;
        permits.add(new RateLimit(visitors.turns() * VISITORS_AT_ONE_ADDRESS, visitors.period())
                .charge(
                        repository,
                        new Owner("address", caller.visitor().address()),
                        "Too many requests have come from your address."));
    }
}
