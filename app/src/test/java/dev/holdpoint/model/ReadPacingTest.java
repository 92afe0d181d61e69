package dev.holdpoint.model;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.rig.MovedClock;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class ReadPacingTest {
    private final MovedClock clock = new MovedClock();
    private final ReadPacing pacing = new ReadPacing(clock);

    private long pauseAfterWaiting(long millis) {
        pacing.beforeRead();
        clock.advance(Duration.ofMillis(millis));
        return pacing.afterProgress().toMillis();
    }

    @Test
    void theStartOfAReplyIsReadAtOnceHoweverLongItTookToBegin() {
        assertThat(pauseAfterWaiting(30_000)).isZero();
        assertThat(pauseAfterWaiting(200)).isZero();
    }

    @Test
    void aPauseGrowsWithTheReplyUpToItsLimit() {
        pauseAfterWaiting(5);
        assertThat(pauseAfterWaiting(500)).isEqualTo(50);
        assertThat(pauseAfterWaiting(60_000)).isEqualTo(80);
    }

    @Test
    void queuedEventsAreReadWithoutAPause() {
        pauseAfterWaiting(5);
        pauseAfterWaiting(5_000);
        assertThat(pauseAfterWaiting(0)).isZero();
    }
}
