package dev.holdpoint.audit;

import static dev.holdpoint.audit.AuditEntries.export;
import static dev.holdpoint.audit.AuditEntries.intact;
import static dev.holdpoint.audit.AuditEntries.run;
import static dev.holdpoint.audit.AuditEntries.vote;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.budget.RequestMemory;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.MovedClock;
import dev.holdpoint.rig.RedisCluster;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import dev.holdpoint.store.Commit;
import dev.holdpoint.store.ForwardingStore;
import dev.holdpoint.store.IndexRange;
import dev.holdpoint.store.Snapshot;
import dev.holdpoint.store.Store;
import dev.holdpoint.store.StoreException;
import dev.holdpoint.store.redis.RedisOptions;
import dev.holdpoint.store.redis.RedisStore;
import dev.holdpoint.store.sqlite.SqliteStore;
import dev.holdpoint.thread.AuditEntry;
import dev.holdpoint.thread.Page;
import dev.holdpoint.thread.RequestException;
import java.io.IOException;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** The log on real stores, with segments of five entries. */
@ParameterizedClass
@EnumSource(StoreKind.class)
class AuditLogTest {
    private static final Duration RETENTION = Duration.ofDays(400);

    /** A cluster takes no writes for its first two seconds, so the tests share one and empty it. */
    @AutoClose
    private static RedisCluster cluster;

    @Parameter
    StoreKind kind;

    private final MovedClock clock = new MovedClock();
    private Rig rig;
    private Store store;
    private AuditLog log;

    @BeforeAll
    static void startCluster(@TempDir Path folder) {
        cluster = new RedisCluster(folder);
    }

    @BeforeEach
    void open() {
        rig = kind == StoreKind.CLUSTER
                ? new Rig(StoreKind.SQLITE).set("REDIS_URL", cluster.emptied().url())
                : new Rig(kind);
        store = rig.own(
                kind == StoreKind.SQLITE
                        ? SqliteStore.open(rig.dataFolder())
                        : RedisStore.open(RedisOptions.of(rig.settings().get("REDIS_URL"))));
        log = replica(store);
    }

    @AfterEach
    void close() throws Exception {
        rig.close();
    }

    private AuditLog replica(Store through) {
        return new AuditLog(
                through,
                new Retention(RETENTION, clock),
                RequestMemory.unlimited(),
                5,
                new SecureRandom(),
                Duration.ZERO);
    }

    /** Votes that are a second apart, for runs 0, 1 and 2 in turn. */
    private List<AuditEntry> votes(int from, int to) {
        return IntStream.range(from, to)
                .mapToObj(n -> {
                    clock.advance(Duration.ofSeconds(1));
                    return vote("v" + n, n % 3, clock.millis());
                })
                .toList();
    }

    private static List<String> comments(List<ObjectNode> entries) {
        return entries.stream().map(entry -> entry.get("comment").asText()).toList();
    }

    private static List<String> ids(List<AuditEntry> entries) {
        return entries.stream().map(AuditEntry::id).toList();
    }

    private List<String> logged() throws IOException {
        List<ObjectNode> all = export(log, AuditFilter.ALL);
        intact(all);
        return comments(all);
    }

    private static boolean tryAppend(AuditLog replica, List<AuditEntry> entries) {
        try {
            replica.append(entries);
            return true;
        } catch (RequestException unavailable) {
            assertThat(unavailable.kind()).isEqualTo(RequestException.Kind.UNAVAILABLE);
            return false;
        } catch (InterruptedException e) {
            throw new AssertionError(e);
        }
    }

    @Test
    void anEntryThatIsOfferedAgainManySegmentsLaterIsStoredOnce() throws Exception {
        AuditEntry late = vote("late", 0, clock.millis());
        List<AuditEntry> all = votes(0, 23);
        log.append(all);
        replica(store).append(List.of(all.get(0), late, all.get(7), late, all.get(22)));
        log.append(List.of(late));
        assertThat(logged())
                .isEqualTo(Stream.concat(ids(all).stream(), Stream.of("late")).toList());
        assertThat(store.due(Long.MAX_VALUE, 10))
                .as("what an engine's poll would delete")
                .isEmpty();
    }

    @Test
    void replicasThatRaceAndLoseRequestsAndRepliesStoreEachEntryOnceInOrder() throws Exception {
        var commits = new AtomicInteger();
        var lossy = new ForwardingStore(store) {
            @Override
            public boolean commit(Commit commit) {
                int number = commits.incrementAndGet();
                if (number % 7 == 0) throw new StoreException("The request was lost.");
                boolean applied = super.commit(commit);
                if (number % 5 == 0) throw new StoreException("The reply was lost.");
                return applied;
            }
        };
        List<AuditLog> replicas = List.of(replica(lossy), replica(lossy), replica(lossy));
        List<List<AuditEntry>> outboxes =
                IntStream.range(0, 8).mapToObj(n -> votes(n * 9, n * 9 + 9)).toList();
        Api.together(24, n -> {
            for (int size = 3; size <= 9; size += 3) {
                List<AuditEntry> offered = outboxes.get(n / 3).subList(0, size);
                Wait.until(() -> tryAppend(replicas.get(n % 3), offered));
            }
            return true;
        });
        List<String> logged = logged();
        assertThat(logged).hasSize(72).doesNotHaveDuplicates();
        assertThat(outboxes).allSatisfy(outbox -> assertThat(logged).containsSubsequence(ids(outbox)));
    }

    @Test
    void appendsThatWaitForACommitShareTheNext() throws Exception {
        log.append(votes(0, 1));
        var commits = new AtomicInteger();
        var proceed = new CompletableFuture<Boolean>();
        AuditLog held = replica(new ForwardingStore(store) {
            @Override
            public boolean commit(Commit commit) {
                commits.incrementAndGet();
                return proceed.join() && super.commit(commit);
            }
        });
        var appends = new ArrayList<Thread>();
        for (AuditEntry entry : votes(1, 5)) {
            Thread append = Thread.ofVirtual().start(() -> tryAppend(held, List.of(entry)));
            appends.add(append);
            Wait.until(() -> commits.get() == 1 && append.getState() == Thread.State.WAITING);
        }
        proceed.complete(true);
        for (Thread append : appends) append.join();
        assertThat(logged()).hasSize(5);
        assertThat(commits).hasValue(2);
    }

    @Test
    void pagesFollowEachOtherInBothDirectionsUnderEveryFilter() throws Exception {
        List<AuditEntry> all = votes(0, 17);
        log.append(all);
        Optional<String> any = Optional.empty();
        Function<Integer, Optional<Instant>> timeOf =
                n -> Optional.of(Instant.ofEpochMilli(all.get(n).at()));
        Map.of(
                        AuditFilter.ALL,
                        all,
                        AuditEntries.ofRun(run(1)),
                        all.stream()
                                .filter(entry -> entry.runId().equals(run(1)))
                                .toList(),
                        new AuditFilter(
                                any,
                                Optional.of("KEY:BO"),
                                Optional.of("shop"),
                                any,
                                timeOf.apply(4),
                                timeOf.apply(11)),
                        all.subList(4, 11),
                        new AuditFilter(any, Optional.of("ada"), any, any, Optional.empty(), Optional.empty()),
                        List.<AuditEntry>of())
                .forEach((filter, expected) -> {
                    assertThat(paged(filter, false)).isEqualTo(ids(expected));
                    assertThat(paged(filter, true)).isEqualTo(ids(expected).reversed());
                });
    }

    private List<String> paged(AuditFilter filter, boolean descending) {
        Page<ObjectNode> page = log.reader().page(filter, 0, descending, 2);
        var found = new ArrayList<>(page.items());
        while (page.hasMore()) {
            page = log.reader().page(filter, found.getLast().get("seq").asLong(), descending, 2);
            assertThat(page.items()).isNotEmpty();
            found.addAll(page.items());
        }
        return comments(found);
    }

    @Test
    void expiredEntriesAreHiddenThenDeletedAndTheChainGoesOn() throws Exception {
        List<AuditEntry> old = votes(0, 7);
        log.append(old);
        clock.advance(Duration.ofDays(1));
        AuditEntry late = vote("late", 0, clock.millis());
        log.append(votes(7, 8));
        log.append(List.of(late));
        log.append(votes(8, 11));
        String lastHash = intact(export(log, AuditFilter.ALL)).lastHash();
        clock.advance(RETENTION.minusSeconds(3));
        assertThat(logged()).containsExactly("v7", "late", "v8", "v9", "v10");

        log.deleteExpired();
        log.append(old);
        assertThat(logged()).containsExactly("v7", "late", "v8", "v9", "v10");
        assertThat(store.read("audit-1", List.of()).version()).isEqualTo(Snapshot.ABSENT);
        assertThat(store.read("audit-6", List.of("e6", "e7", "e8")).documents()).containsOnlyKeys("e8");

        clock.advance(Duration.ofDays(1));
        log.deleteExpired();
        assertThat(store.list(new IndexRange("", null, false, 10))).containsExactly("audit/s/00000000000b");
        assertThat(store.read("audit-11", List.of("e11", "e12", Names.run(run(0))))
                        .documents())
                .isEmpty();
        replica(store).append(votes(11, 12));
        Verdict.Intact rest = intact(export(log, AuditFilter.ALL));
        assertThat(rest.firstSeq()).isEqualTo(13);
        assertThat(rest.prevHash()).isEqualTo(lastHash);
    }

    @Test
    void anExportThatExpiryOvertakesFailsInsteadOfLeavingAGap() throws Exception {
        log.append(votes(0, 12));
        clock.advance(Duration.ofDays(1));
        log.append(votes(12, 13));
        assertThatThrownBy(() -> log.reader().export(AuditFilter.ALL, 0, entry -> {
                    if (entry.get("seq").asInt() == 1) clock.advance(RETENTION);
                }))
                .hasMessageContaining("expired while");
    }

    @Test
    void erasingARunsWordsLeavesTheChainAndOtherRunsAsTheyWere() throws Exception {
        log.append(votes(0, 8));
        log.append(List.of(vote("long", 1, clock.millis(), "long", Json.object().put("text", "x".repeat(50_000)))));
        String lastHash = intact(export(log, AuditFilter.ALL)).lastHash();
        assertThat(store.read("audit-6", List.of("w9")).documents()).hasSize(1);

        assertThat(log.eraseWords(run(1))).isEqualTo(4);
        assertThat(log.eraseWords(run(1))).isZero();
        Verdict.Intact after = intact(export(log, AuditFilter.ALL));
        assertThat(after.erased()).isEqualTo(4);
        assertThat(after.lastHash()).isEqualTo(lastHash);
        assertThat(AuditEntries.jsonl(export(log, AuditEntries.ofRun(run(1)))))
                .contains("key:bo")
                .doesNotContain("Bo", "Refund?", "amount");
        assertThat(comments(export(log, AuditEntries.ofRun(run(0))))).containsExactly("v0", "v3", "v6");
        assertThat(store.read("audit-6", List.of("w9")).documents()).isEmpty();
    }

    @Test
    void largeEntriesBoundAPageAndACommit() throws Exception {
        var mostWords = new AtomicLong();
        AuditLog watched = replica(new ForwardingStore(store) {
            @Override
            public boolean commit(Commit commit) {
                mostWords.accumulateAndGet(
                        commit.documents().put().keySet().stream()
                                .filter(name -> name.startsWith("w"))
                                .count(),
                        Math::max);
                return super.commit(commit);
            }
        });
        ObjectNode payload = Json.object().put("text", "x".repeat(1_500_000));
        watched.append(IntStream.range(0, 4)
                .mapToObj(n -> vote("v" + n, 0, clock.millis(), "", payload))
                .toList());
        assertThat(mostWords).hasValue(1);
        Page<ObjectNode> page = log.reader().page(AuditFilter.ALL, 0, false, 100);
        assertThat(page.items().stream().map(entry -> entry.get("payload").equals(payload)))
                .containsExactly(true, true);
        assertThat(page.hasMore()).isTrue();
        assertThat(logged()).hasSize(4);
    }

    @Test
    void anEntryThatIsDamagedInTheStoreShowsAsAGap() throws Exception {
        log.append(votes(0, 4));
        var segments = new Segments(store);
        SegmentDraft draft = segments.read(1, Stream.empty()).orElseThrow();
        draft.put("e2", new byte[] {1, 2, 3});
        assertThat(segments.commit(draft)).isTrue();
        assertThat(AuditEntries.verify(AuditEntries.jsonl(export(log, AuditFilter.ALL))))
                .isEqualTo(new Verdict.Broken(2, "The chain is broken: seq 3 follows seq 1."));
    }
}
