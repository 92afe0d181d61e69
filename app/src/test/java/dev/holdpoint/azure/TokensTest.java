package dev.holdpoint.azure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeEntra;
import dev.holdpoint.rig.MovedClock;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class TokensTest {
    private final MovedClock clock = new MovedClock();
    private final FakeEntra entra = new FakeEntra(clock);
    private final Tokens tokens = entra.tokens();

    @Test
    void aTokenIsSharedUntilItNearsItsEnd() {
        assertThat(Api.together(8, _ -> tokens.bearer("scope"))).containsOnly("token-1");
        clock.advance(Duration.ofMinutes(54));
        assertThat(tokens.bearer("scope")).isEqualTo("token-1");
        clock.advance(Duration.ofMinutes(2));
        assertThat(tokens.bearer("scope")).isEqualTo("token-2");
        assertThat(tokens.bearer("another")).isEqualTo("token-3");
    }

    @Test
    void anOutageIsRiddenOutWhileTheOldTokenLasts() {
        tokens.bearer("scope");
        entra.goDown();
        clock.advance(Duration.ofMinutes(58));
        assertThat(tokens.bearer("scope")).isEqualTo("token-1");
        clock.advance(Duration.ofMinutes(3));
        assertThatThrownBy(() -> tokens.bearer("scope"))
                .hasMessageContaining("az login")
                .hasMessageNotContaining("hunter2");
    }
}
