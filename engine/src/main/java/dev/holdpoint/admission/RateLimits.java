package dev.holdpoint.admission;

import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Owner;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Supplier;

/** How often callers may start a turn. */
public record RateLimits(Optional<RateLimit> signedIn, RateLimit visitors) {
    public static final RateLimits DEFAULT = new RateLimits(Optional.empty(), new RateLimit(20, Duration.ofMinutes(1)));

    /** A visitor can take a new identity at will, so their address has a limit too. An office shares one. */
    private static final int VISITORS_AT_ONE_ADDRESS = 5;

    <T> T forTurn(ThreadRepository repository, Caller caller, Supplier<T> accept) {
        if (caller.visitor() != null)
            return forWrite(
                    repository,
                    caller,
                    () -> visitors.within(repository, caller.owner(), "HOLDPOINT_PUBLIC_RATE_LIMIT", accept));
        return signedIn.map(limit -> limit.within(
                        repository, new Owner(caller.owner().principal(), ""), "HOLDPOINT_RATE_LIMIT", accept))
                .orElseGet(accept);
    }

    /** For anything else that takes up room in the store. Only visitors are limited in that. */
    <T> T forWrite(ThreadRepository repository, Caller caller, Supplier<T> write) {
        if (caller.visitor() == null) return write.get();
        return new RateLimit(visitors.turns() * VISITORS_AT_ONE_ADDRESS, visitors.period())
                .within(
                        repository,
                        new Owner("address", caller.visitor().address()),
                        "HOLDPOINT_PUBLIC_RATE_LIMIT, for your address",
                        write);
    }
}
