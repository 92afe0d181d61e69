package dev.holdpoint.model;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.OptionalLong;
import org.junit.jupiter.api.Test;

class ReadPacingTest {
    private long now;
    private final ReadPacing pacing = new ReadPacing(() -> now);

    private OptionalLong afterTokenAt(long millis) {
        now = millis;
        pacing.progressed(1_000);
        return pacing.resumeAt();
    }

    @Test
    void theStartOfAReplyIsReadAtOnceHoweverLongItTookToBegin() {
        now = 29_000;
        assertThat(pacing.resumeAt()).isEmpty();
        assertThat(afterTokenAt(30_000)).isEmpty();
        assertThat(afterTokenAt(30_150)).isEmpty();
    }

    @Test
    void aPauseGrowsWithTheReplyUpToItsLimit() {
        afterTokenAt(0);

        assertThat(afterTokenAt(180)).hasValue(180 + 45);
        assertThat(afterTokenAt(360)).hasValue(360 + 90);
        assertThat(afterTokenAt(180_000)).hasValue(180_000 + 180);
    }

    @Test
    void repliesThatBeganAtDifferentTimesWakeTogether() {
        var other = new ReadPacing(() -> now);
        afterTokenAt(-7_000);
        now = -5_011;
        other.progressed(10);

        assertThat(afterTokenAt(-175)).hasValue(0);
        now = -140;
        assertThat(other.resumeAt()).hasValue(0);
    }

    @Test
    void aModelThatFellSilentIsHeardAtOnce() {
        afterTokenAt(0);
        assertThat(afterTokenAt(5_000)).isPresent();

        assertThat(pacing.resumeAt()).isEmpty();
    }

    @Test
    void aFastStreamIsNotHeldUp() {
        afterTokenAt(0);
        now = 1_000;
        pacing.progressed(2 << 20);

        assertThat(pacing.resumeAt()).isEmpty();
    }
}
