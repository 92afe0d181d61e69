package dev.holdpoint.store.redis;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Supplier;

/** Redis's time, kept as an offset from ours, so that replicas whose clocks differ still agree on when a lease ends. */
final class RedisClock implements InstantSource {
    private static final long STALE_NANOS = Duration.ofSeconds(10).toNanos();
    private static final long MAX_ROUND_TRIP_MILLIS = 250;

    private final Supplier<CompletionStage<List<byte[]>>> timeCommand;
    private volatile long offsetMillis;
    private volatile long askedAt;

    RedisClock(Supplier<CompletionStage<List<byte[]>>> timeCommand) {
        this.timeCommand = timeCommand;
    }

    @Override
    public Instant instant() {
        return Instant.ofEpochMilli(millis());
    }

    @Override
    public long millis() {
        return System.currentTimeMillis() + offsetMillis;
    }

    CompletionStage<Boolean> synchronizeIfStale() {
        return System.nanoTime() - askedAt > STALE_NANOS ? synchronize() : CompletableFuture.completedStage(false);
    }

    /** Completes with whether the offset was updated. A failed or slow reply leaves it unchanged. */
    CompletionStage<Boolean> synchronize() {
        askedAt = System.nanoTime();
        long sent = System.currentTimeMillis();
        return timeCommand.get().handle((time, failure) -> {
            long received = System.currentTimeMillis();
            if (failure != null || received - sent > MAX_ROUND_TRIP_MILLIS) return false;
            long theirs = number(time.get(0)) * 1_000 + number(time.get(1)) / 1_000;
            offsetMillis = theirs - (sent + received) / 2;
            return true;
        });
    }

    private static long number(byte[] digits) {
        return Long.parseLong(new String(digits, UTF_8));
    }
}
