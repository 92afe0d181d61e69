package dev.holdpoint.run;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdpoint.rig.MovedClock;
import dev.holdpoint.rig.Wait;
import dev.holdpoint.run.data.Refusal;
import dev.holdpoint.run.ledger.Ledger;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class EntranceTest {
    private final MovedClock clock = new MovedClock();
    private final Entrance entrance = new Entrance(clock::millis, Duration.ofDays(1));
    private final AtomicInteger entered = new AtomicInteger();

    /** Returns once it is inside, or in the line. */
    private Future<String> arrive(CompletableFuture<Refusal> ending) {
        var task = new FutureTask<>(() -> entrance.pass(() -> {
            entered.incrementAndGet();
            if (ending.join() != null) throw ending.join();
            return "accepted";
        }));
        Thread thread = Thread.ofPlatform().daemon().start(task);
        Wait.until(() -> task.isDone() || thread.getState() == Thread.State.WAITING);
        return task;
    }

    private List<Future<String>> crowd(CompletableFuture<Refusal> ending) {
        return IntStream.rangeClosed(0, Entrance.AT_ONCE)
                .mapToObj(_ -> arrive(ending))
                .toList();
    }

    @Test
    void aBurstWaitsAnOverloadIsRefusedAndAllWhoJoinedGetIn() throws Exception {
        for (Duration patience : List.of(Entrance.BURST, Entrance.UNDER_OVERLOAD)) {
            var ending = new CompletableFuture<Refusal>();
            var joined = new ArrayList<>(crowd(ending));
            clock.advance(patience);
            joined.add(arrive(ending));
            clock.advance(Duration.ofMillis(1));
            assertThatThrownBy(() -> entrance.pass(() -> "")).hasMessageContaining("more work than it can carry");
            ending.complete(null);
            for (Future<String> one : joined) assertThat(one.get()).isEqualTo("accepted");
        }
    }

    @Test
    void theLineHearsAtOnceOfAStoreThatIsDown() {
        var ending = new CompletableFuture<Refusal>();
        List<Future<String>> joined = crowd(ending);
        ending.complete(Refusal.unavailable(Ledger.STORE_UNAVAILABLE, "It is down."));
        assertThat(joined).allSatisfy(one -> assertThatThrownBy(one::get).hasRootCauseMessage("It is down."));
        assertThat(entered).hasValue(Entrance.AT_ONCE);
        assertThat(entrance.pass(() -> "back")).isEqualTo("back");
    }

    @Test
    void thoseWhoAreStuckDoNotKeepOthersOut() {
        var impatient = new Entrance(clock::millis, Duration.ZERO);
        var stuck = new CompletableFuture<String>();
        for (int i = 0; i < Entrance.AT_ONCE; i++) {
            Thread.startVirtualThread(() -> impatient.pass(() -> entered.incrementAndGet() + stuck.join()));
        }
        Wait.until(() -> entered.get() == Entrance.AT_ONCE);
        assertThat(impatient.pass(() -> "in")).isEqualTo("in");
        stuck.complete("");
    }
}
