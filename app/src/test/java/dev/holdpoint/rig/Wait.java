package dev.holdpoint.rig;

import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.function.Predicate;
import org.awaitility.Awaitility;

/** Waits for what another thread or process does. The limit only ends a test that has failed. */
public final class Wait {
    public static final Duration LIMIT = Duration.ofSeconds(60);

    private Wait() {}

    public static <T> T until(Callable<T> probe, Predicate<? super T> holds) {
        return until(LIMIT, probe, holds);
    }

    /** Asks less often as the wait goes on, since asking takes the processor from what is awaited. */
    static <T> T until(Duration limit, Callable<T> probe, Predicate<? super T> holds) {
        return Awaitility.await()
                .atMost(limit)
                .pollDelay(Duration.ZERO)
                .pollInterval((count, _) -> Duration.ofMillis(Math.min(10 + 2L * count, 50)))
                .pollInSameThread()
                .dontCatchUncaughtExceptions()
                .until(probe, holds);
    }

    public static void until(Callable<Boolean> holds) {
        until(holds, Boolean::booleanValue);
    }
}
