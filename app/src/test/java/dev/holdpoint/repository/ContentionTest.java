package dev.holdpoint.repository;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdpoint.admission.RateLimits;
import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Update;
import dev.holdpoint.budget.Pool;
import dev.holdpoint.budget.RequestMemory;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.rig.Engines;
import dev.holdpoint.rig.MovedClock;
import dev.holdpoint.rig.OneNode;
import dev.holdpoint.store.Commit;
import dev.holdpoint.store.ForwardingStore;
import dev.holdpoint.store.MemoryStore;
import dev.holdpoint.store.Store;
import dev.holdpoint.testing.TestRun;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.transition.DueHandlers;
import dev.holdpoint.worker.Capacity;
import dev.holdpoint.worker.ChatSender;
import dev.holdpoint.worker.Consumers;
import dev.holdpoint.worker.Engine;
import dev.holdpoint.worker.NoticeSender;
import dev.holdpoint.worker.Tasks;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class ContentionTest {
    private final MovedClock clock = new MovedClock();
    private final AtomicInteger conflictsLeft = new AtomicInteger();
    private final List<Duration> waits = new CopyOnWriteArrayList<>();
    private final ThreadId id = ThreadId.random();

    private final Store store = new ForwardingStore(new MemoryStore(clock)) {
        @Override
        public boolean commit(Commit commit) {
            return conflictsLeft.getAndDecrement() <= 0 && super.commit(commit);
        }
    };

    private final ThreadRepository repository = new ThreadRepository(
            store,
            Policy.keeping(Engines.RETENTION),
            DueHandlers.ALL,
            clock,
            _ -> {},
            ThreadRepository.CacheMode.OFF,
            new Backoff(waits::add),
            RequestMemory.unlimited());

    private void write(String name) {
        repository.change(id, List.of(), thread -> {
            thread.put(Doc.NAME, name);
            return true;
        });
    }

    private static void assertGivesUp(Runnable call) {
        assertThatThrownBy(call::run).isInstanceOfSatisfying(RequestException.class, refusal -> {
            assertThat(refusal.kind()).isEqualTo(RequestException.Kind.UNAVAILABLE);
            assertThat(refusal.code()).isEqualTo("store_contention");
        });
    }

    @Test
    void anOccasionalConflictCostsNoWait() {
        conflictsLeft.set(2);
        write("a");
        assertThat(waits).isEmpty();
        assertThat(repository.<String>read(id, List.of(), thread -> thread.get(Doc.NAME)))
                .isEqualTo("a");
    }

    @Test
    void aChangeThatKeepsLosingBacksOffWithJitterAndGivesUp() {
        conflictsLeft.set(1_000);
        assertGivesUp(() -> write("a"));

        assertThat(conflictsLeft).hasValue(1_000 - Backoff.MAX_ATTEMPTS);
        assertThat(waits.getFirst()).isLessThanOrEqualTo(Duration.ofMillis(2));
        assertThat(waits).allSatisfy(wait -> assertThat(wait.toMillis()).isBetween(1L, 200L));
        assertThat(waits.stream().skip(10).distinct()).hasSizeGreaterThan(1);
    }

    @Test
    void aReadThatIsAlwaysOvertakenGivesUp() {
        write("a");
        assertGivesUp(() -> repository.read(id, List.of(), thread -> {
            write("b");
            return thread.get(Doc.NAME);
        }));
        assertThat(waits).isNotEmpty();
    }

    @Test
    void aWorkerOutlastsTheLimit() {
        var visits = new AtomicInteger();
        Agent agent = new OneNode((_, _) -> {
            visits.incrementAndGet();
            conflictsLeft.set(2 * Backoff.MAX_ATTEMPTS + 1);
            return Update.none();
        });
        var agents = new AgentRegistry(List.of(agent), Map.of());
        var engine = new Engine(
                repository,
                agents,
                Engines.ports(
                        (asking, _) -> TestRun.offline(asking),
                        new Consumers(NoticeSender.NONE, ChatSender.NONE, _ -> {})),
                new Tasks.OnVirtualThreads(),
                Engines.LEASE,
                new Capacity(1, 0, new Pool(Long.MAX_VALUE / 8)),
                RateLimits.DEFAULT);
        var replica = new Engines.Replica(engine, EngineApi.of(repository, agents, engine, RateLimits.DEFAULT));

        replica.await(replica.start("custom", "go"), RunStatus.COMPLETE);
        assertThat(visits).hasValue(1);
        assertThat(conflictsLeft).hasValueLessThan(0);
    }
}
