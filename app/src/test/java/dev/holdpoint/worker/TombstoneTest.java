package dev.holdpoint.worker;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdpoint.admission.RateLimits;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.Update;
import dev.holdpoint.budget.Pool;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.json.Json;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.Policy;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.rig.Engines;
import dev.holdpoint.rig.MovedClock;
import dev.holdpoint.rig.OneNode;
import dev.holdpoint.rig.Wait;
import dev.holdpoint.store.Commit;
import dev.holdpoint.store.ForwardingStore;
import dev.holdpoint.store.MemoryStore;
import dev.holdpoint.store.Snapshot;
import dev.holdpoint.store.Store;
import dev.holdpoint.store.StoreException;
import dev.holdpoint.testing.TestRun;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Notice;
import dev.holdpoint.thread.Origin;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.transition.DueHandlers;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** What becomes of the undelivered notices of a thread that is deleted. */
@ParameterizedClass
@EnumSource(ThreadRepository.CacheMode.class)
class TombstoneTest {
    private static final Question<Asked, Boolean> GO = Question.yesNo("go", _ -> "Go?");

    private final MovedClock clock = new MovedClock();
    private final AtomicInteger writesLeft = new AtomicInteger(Integer.MAX_VALUE);
    private final List<String> delivered = new CopyOnWriteArrayList<>();

    private final Store store = new ForwardingStore(new MemoryStore(clock)) {
        @Override
        public boolean commit(Commit commit) {
            requireUp();
            return super.commit(commit);
        }

        @Override
        public boolean delete(String thread, long version) {
            requireUp();
            return super.delete(thread, version);
        }

        private void requireUp() {
            if (writesLeft.getAndDecrement() <= 0) throw new StoreException("The store is down.");
        }
    };

    @Parameter
    ThreadRepository.CacheMode cacheMode;

    private ThreadRepository repository;
    private Engines.Replica replica;
    private Id run;
    private ThreadId thread;

    record Asked() {}

    /** Nothing polls here, so the question's notice stays undelivered. */
    @BeforeEach
    void pause() {
        repository = new ThreadRepository(
                store,
                new Policy(Engines.RETENTION, Optional.empty(), Set.of(), true),
                DueHandlers.ALL,
                clock,
                _ -> {},
                cacheMode);
        var agents = new AgentRegistry(
                List.of(new OneNode((_, context) -> {
                    context.ask(GO, new Asked());
                    return Update.none();
                })),
                Map.of());
        NoticeSender sender = (subject, _, notice) ->
                delivered.add(subject + " " + notice.news().type());
        var engine = new Engine(
                repository,
                agents,
                Engines.ports((agent, _) -> TestRun.offline(agent), new Consumers(sender, ChatSender.NONE, _ -> {})),
                new Tasks.OnVirtualThreads(),
                Engines.LEASE,
                new Capacity(1, 0, new Pool(Long.MAX_VALUE / 8)),
                RateLimits.DEFAULT);
        replica = new Engines.Replica(engine, EngineApi.of(repository, agents, engine, RateLimits.DEFAULT));
        run = replica.start("custom", "go");
        thread = run.thread();
        Wait.until(() -> replica.detail(run).summary().latestTurn().status() == RunStatus.INTERRUPTED);
    }

    private void delete() {
        replica.services().threads().delete(Caller.ANONYMOUS, thread, "session");
    }

    private void deliverFrom(ThreadId holder) {
        Wait.until(() -> !replica.engine().poll() && !repository.read(holder, List.of(), ThreadView::hasOutbox));
    }

    private long version(ThreadId id) {
        return store.read(id.key(), List.of()).version();
    }

    @Test
    void oneWriteDeletesTheThreadAndKeepsItsNoticesUntilTheyAreDelivered() {
        writesLeft.set(1);
        delete();
        writesLeft.set(Integer.MAX_VALUE);

        assertThatThrownBy(() -> replica.detail(run))
                .isInstanceOf(RequestException.class)
                .hasMessageContaining("no such");
        assertThatThrownBy(this::delete).hasMessageContaining("no such session");
        assertThat(repository.<Boolean>read(
                        thread,
                        List.of(),
                        view -> view.find(Doc.message(0)).isEmpty()
                                && view.find(Doc.run(run.number())).isEmpty()))
                .isTrue();
        assertThat(store.count("")).as("index entries").isZero();

        clock.advance(Duration.ofDays(31));
        deliverFrom(thread);
        assertThat(delivered).containsExactly(thread + " question.opened", thread + " question.closed");
        assertThat(version(thread)).isEqualTo(Snapshot.ABSENT);
    }

    @Test
    void aThreadThatIsMadeAgainStartsEmptyAndDeliversTheOldNotices() {
        delete();
        replica.services().threads().openConversation(Caller.ANONYMOUS, thread, Json.object(), List.of());

        deliverFrom(thread);
        assertThat(delivered).containsExactly(thread + " question.opened", thread + " question.closed");
        assertThat(repository.<Integer>read(
                        thread, List.of(), view -> view.exists() ? view.header().messages() : -1))
                .isZero();
        assertThatThrownBy(() -> replica.detail(run)).hasMessageContaining("no such");
    }

    @Test
    void aCarrierOfFormatOneStillNamesTheDeletedThread() {
        List<Notice> notices = repository.read(thread, List.of(), ThreadView::notices);
        store.delete(thread.key(), version(thread));
        ThreadId carrier = ThreadId.random();
        repository.create(carrier, draft -> {
            draft.create(Origin.Kind.UNKEPT, Owner.ANONYMOUS, null, thread);
            draft.setNotices(notices);
            return true;
        });

        deliverFrom(carrier);
        assertThat(delivered).containsExactly(thread + " question.opened");
    }
}
