package dev.holdpoint.budget;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class PoolTest {
    private final Pool pool = new Pool(3_200);

    private Pool.Account holding(String caller, long amount) {
        Pool.Account account = pool.open(caller);
        assertThat(account.tryCharge(amount, false)).isTrue();
        return account;
    }

    @Test
    void aChargeLargerThanThePoolIsGrantedButNoneAfterIt() {
        holding("alice", 10);
        Pool.Account large = holding("alice", 9_000);
        assertThat(pool.open("alice").tryCharge(1, false)).isFalse();

        large.close();
        assertThat(pool.used()).isEqualTo(10);
    }

    @Test
    void theReserveServesAnswersAndOtherCallersAShareEach() {
        holding("alice", 3_200);
        assertThat(pool.open("alice").tryCharge(100, true)).isTrue();
        assertThat(pool.open("alice").tryCharge(1, true)).isFalse();
        assertThat(pool.open("bob").tryCharge(101, false)).isFalse();

        assertThat(List.of("bob", "carol", "dan", "eve"))
                .map(caller -> pool.open(caller).tryCharge(100, false))
                .containsExactly(true, true, true, false);
    }

    @Test
    void oneAccountAtATimeMayGrowPastAFullPool() throws InterruptedException {
        Pool.Account first = holding("alice", 1_000);
        Pool.Account second = holding("alice", 3_000);

        assertThat(first.charge(500, Duration.ZERO)).isTrue();
        assertThat(second.charge(500, Duration.ZERO)).isFalse();
        assertThat(first.charge(500, Duration.ZERO)).isTrue();
        first.close();
        assertThat(second.charge(500, Duration.ZERO)).isTrue();
    }
}
