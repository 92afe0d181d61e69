package dev.holdpoint.erasure;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Credentials;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.Update;
import dev.holdpoint.audit.AuditEntries;
import dev.holdpoint.audit.AuditFilter;
import dev.holdpoint.audit.AuditLog;
import dev.holdpoint.audit.Retention;
import dev.holdpoint.budget.RequestMemory;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.json.Json;
import dev.holdpoint.repository.StoredText;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.rig.Engines;
import dev.holdpoint.rig.OneNode;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import dev.holdpoint.schedule.ScheduleRunner;
import dev.holdpoint.service.UsageTotals;
import dev.holdpoint.store.Commit;
import dev.holdpoint.store.ForwardingStore;
import dev.holdpoint.store.Store;
import dev.holdpoint.store.StoreException;
import dev.holdpoint.thread.AuditEntry;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Membership;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.OwnerSelector;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.thread.Timing;
import dev.holdpoint.thread.Trace;
import dev.holdpoint.transition.DueHandlers;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** No replica polls, so audit entries stay in their outboxes. */
@ParameterizedClass
@EnumSource(
        value = StoreKind.class,
        names = {"SQLITE", "REDIS"})
class OwnerErasureTest {
    private static final String WORD = "quokka";
    private static final Caller ALICE = caller(new Owner("key:alice", "ada"), Caller.Role.USER);
    private static final Caller BOB = caller(new Owner("key:bob", ""), Caller.Role.USER);
    private static final Caller ROOT = caller(new Owner("key:root", ""), Caller.Role.ADMIN);
    private static final Question<Asked, Boolean> GO = Question.yesNo("go", Asked::text);
    private static final OneNode ASKING = new OneNode((_, run) -> {
        var _ = run.ask(GO, new Asked(WORD));
        return Update.none();
    });

    @AutoClose
    private final Rig rig;

    private final Engines engines;
    private final Engines.Replica replica;
    private final Store store;

    record Asked(String text) {}

    OwnerErasureTest(StoreKind kind) {
        rig = new Rig(kind);
        engines = new Engines(rig);
        engines.audit = _ -> {
            throw new AssertionError("No replica polls.");
        };
        replica = engines.replica(ASKING);
        store = engines.store();
    }

    private static Caller caller(Owner owner, Caller.Role role) {
        return new Caller(owner, owner.principal(), role, Membership.NONE, Trace.NONE, Credentials.NONE, null);
    }

    private static ObjectNode input() {
        return Json.object().put("message", WORD);
    }

    private Id pausedRun(Caller owner) {
        Id run = Engines.startRun(replica.services(), owner, "custom", input(), null)
                .run();
        Wait.until(() ->
                engines.repository().read(run.thread(), List.of(), thread -> thread.status() == RunStatus.INTERRUPTED));
        return run;
    }

    private ThreadId hourlySchedule() {
        var hourly = new Timing(null, new Timing.Every("1h", Duration.ofHours(1).toMillis()));
        return replica.services()
                .schedules()
                .create(ALICE, "custom", input(), Json.object(), hourly, null)
                .id();
    }

    private AuditLog logOn(Store through) {
        return new AuditLog(through, new Retention(Duration.ofDays(1), engines.clock()), RequestMemory.unlimited());
    }

    private OwnerErasure.Erased eraseAlice(Store through) throws InterruptedException {
        engines.wrapper = _ -> through;
        return new OwnerErasure(
                        new ThreadRepository(through, engines.policy, DueHandlers.ALL, engines.clock(), _ -> {}),
                        logOn(through),
                        new UsageTotals(),
                        engines.replica(ASKING).services().schedules())
                .erase(ROOT, OwnerSelector.parse("key:alice"));
    }

    private Store dyingAfter(AtomicInteger writes) {
        return new ForwardingStore(store) {
            @Override
            public boolean commit(Commit commit) {
                if (writes.getAndDecrement() <= 0) throw new StoreException("Killed.");
                return super.commit(commit);
            }

            @Override
            public boolean delete(String thread, long version) {
                if (writes.getAndDecrement() <= 0) throw new StoreException("Killed.");
                return super.delete(thread, version);
            }
        };
    }

    @Test
    void anErasureThatIsCutShortAtAnyWriteIsFinishedByTheNext() throws Exception {
        AuditLog log = logOn(store);
        int writes = 0;
        for (boolean finished = false; !finished; writes++) {
            Id run = pausedRun(ALICE);
            List<AuditEntry> readByAnotherReplica = engines.outbox(run.thread()).audit();
            assertThat(readByAnotherReplica).hasSize(1);
            hourlySchedule();

            try {
                eraseAlice(dyingAfter(new AtomicInteger(writes)));
                finished = true;
            } catch (RequestException killed) {
                assertThat(killed.code()).isEqualTo(ThreadRepository.STORE_UNAVAILABLE);
                eraseAlice(store);
            }
            log.append(readByAnotherReplica);

            StoredText left = StoredText.of(store);
            assertThat(left.find(WORD)).as("after %d writes", writes).isEmpty();
            assertThat(left.namesOutsideTheLog()).isEmpty();
            assertThat(AuditEntries.export(log, AuditEntries.ofRun(run.toString())))
                    .extracting(entry -> entry.get("type").asText())
                    .containsExactly("question.opened", "question.closed", "run.cancelled", "thread.deleted");
        }
        assertThat(writes).isGreaterThan(5);
        AuditEntries.intact(AuditEntries.export(log, AuditFilter.ALL));
    }

    @Test
    void theRunOfATickThatWasAlreadyClaimedIsErasedToo() throws Exception {
        ThreadId schedule = hourlySchedule();
        engines.clock().advance(Duration.ofHours(1));
        var erasure = new FutureTask<>(() -> eraseAlice(store));
        Thread ticking = Thread.currentThread();
        engines.wrapper = _ -> new ForwardingStore(store) {
            @Override
            public boolean commit(Commit commit) {
                if (Thread.currentThread().equals(ticking) && !commit.thread().equals(schedule.key())) {
                    Thread erasing = Thread.ofPlatform().start(erasure);
                    Wait.until(() -> erasure.isDone()
                            || Stream.of(erasing.getStackTrace())
                                    .anyMatch(frame -> frame.getMethodName().equals("sleep")));
                }
                return super.commit(commit);
            }
        };
        EngineApi services = engines.replica(ASKING).services();

        new ScheduleRunner(engines.repository(), services.agents(), services.runs()).tick(schedule);
        engines.clock().advance(Duration.ofSeconds(3));

        assertThat(erasure.get().threads()).isOne();
        assertThat(StoredText.of(store).find(WORD)).isEmpty();
    }

    @Test
    void aDamagedThreadIsErasedIfTheIndexSaysThatItIsTheirsAndElseReported() throws Exception {
        Id bobs = pausedRun(BOB);
        damage(bobs, "head");
        damage(pausedRun(ALICE), "head");
        damage(pausedRun(ALICE), "outbox");

        assertThat(eraseAlice(store)).isEqualTo(new OwnerErasure.Erased(2, 0, 0, 1));
        assertThat(store.keys().filter(key -> !key.startsWith("audit")))
                .containsExactly(bobs.thread().key());
    }

    private void damage(Id run, String document) {
        String key = run.thread().key();
        assertThat(store.commit(new Commit(
                        key,
                        store.read(key, List.of()).version(),
                        1,
                        new Commit.Changes<>(Map.of(document, "{\"cut".getBytes(UTF_8)), Set.of()),
                        new Commit.Changes<>(Set.of(), Set.of()),
                        OptionalLong.empty(),
                        false)))
                .isTrue();
    }
}
