package dev.holdpoint.admission;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.rig.MovedClock;
import dev.holdpoint.rig.Wait;
import dev.holdpoint.thread.RequestException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class AdmissionQueueTest {
    private final MovedClock clock = new MovedClock();
    private final AdmissionQueue queue = new AdmissionQueue(clock::millis, Duration.ofDays(1));
    private final AtomicInteger entered = new AtomicInteger();

    /** Returns once it is inside, or in the line. */
    private Future<String> arrive(CompletableFuture<RequestException> ending) {
        var task = new FutureTask<>(() -> pass(queue, () -> {
            entered.incrementAndGet();
            if (ending.join() != null) throw ending.join();
            return "accepted";
        }));
        Thread thread = Thread.ofPlatform().daemon().start(task);
        Wait.until(() -> task.isDone() || thread.getState() == Thread.State.WAITING);
        return task;
    }

    private List<Future<String>> crowd(CompletableFuture<RequestException> ending) {
        return IntStream.rangeClosed(0, AdmissionQueue.MAX_CONCURRENT)
                .mapToObj(_ -> arrive(ending))
                .toList();
    }

    @Test
    void aBurstWaitsAnOverloadIsRefusedAndAllWhoJoinedGetIn() throws Exception {
        for (Duration timeout : List.of(AdmissionQueue.MAX_WAIT, AdmissionQueue.MAX_WAIT_UNDER_OVERLOAD)) {
            var ending = new CompletableFuture<RequestException>();
            var joined = new ArrayList<>(crowd(ending));
            clock.advance(timeout);
            joined.add(arrive(ending));
            clock.advance(Duration.ofMillis(1));
            assertThatThrownBy(() -> pass(queue, () -> "")).hasMessageContaining("more work than it can carry");
            ending.complete(null);
            for (Future<String> one : joined) assertThat(one.get()).isEqualTo("accepted");
        }
    }

    @Test
    void theLineHearsAtOnceOfAStoreThatIsDown() {
        var ending = new CompletableFuture<RequestException>();
        List<Future<String>> joined = crowd(ending);
        ending.complete(RequestException.unavailable(ThreadRepository.STORE_UNAVAILABLE, "It is down."));
        assertThat(joined).allSatisfy(one -> assertThatThrownBy(one::get).hasRootCauseMessage("It is down."));
        assertThat(entered).hasValue(AdmissionQueue.MAX_CONCURRENT);
        assertThat(pass(queue, () -> "back")).isEqualTo("back");
    }

    @Test
    void thoseWhoAreStuckDoNotKeepOthersOut() {
        var impatient = new AdmissionQueue(clock::millis, Duration.ZERO);
        var stuck = new CompletableFuture<String>();
        for (int i = 0; i < AdmissionQueue.MAX_CONCURRENT; i++) {
            Thread.startVirtualThread(() -> pass(impatient, () -> entered.incrementAndGet() + stuck.join()));
        }
        Wait.until(() -> entered.get() == AdmissionQueue.MAX_CONCURRENT);
        assertThat(pass(impatient, () -> "in")).isEqualTo("in");
        stuck.complete("");
    }

    /** Holds a slot as admission does. */
    private static String pass(AdmissionQueue queue, Supplier<String> work) {
        var permits = new Permits();
        permits.add(queue.enter("alice"));
        try {
            return work.get();
        } catch (RequestException refusal) {
            throw permits.refuse(refusal);
        } finally {
            permits.close();
        }
    }
}
