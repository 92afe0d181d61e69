package dev.holdpoint.worker;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.api.Message;
import dev.holdpoint.api.Update;
import dev.holdpoint.api.Usage;
import dev.holdpoint.report.CallRecord;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.rig.Engines;
import dev.holdpoint.rig.OneNode;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.runtime.Audience;
import dev.holdpoint.runtime.JournalEntry;
import dev.holdpoint.runtime.Step;
import dev.holdpoint.service.EventCursor;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Event;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.LogPage;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.StoredCall;
import dev.holdpoint.thread.Turn;
import dev.holdpoint.transition.WorkerTransitions.NextAction;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** A reply at a real model's pace. The run's node stays blocked, and the test writes its journal under a moved clock. */
@ParameterizedClass
@EnumSource(
        value = StoreKind.class,
        names = {"SQLITE", "REDIS"})
class StreamBatchesTest {
    private static final Duration PACE = Duration.ofMillis(20);

    @AutoClose
    private final Rig rig;

    private final Engines engines;
    private final Engines.Replica replica;
    private final ThreadRepository repository;
    private final Id run;
    private final JournalWriter writer;
    private final List<Long> commitTimes = new ArrayList<>();

    StreamBatchesTest(StoreKind store) {
        rig = new Rig(store);
        engines = new Engines(rig);
        if (store == StoreKind.REDIS) engines.cacheMode = ThreadRepository.CacheMode.OFF;
        replica = engines.replica(new OneNode((_, _) -> {
            new CountDownLatch(1).await();
            return Update.none();
        }));
        repository = engines.repository();
        run = replica.start("custom", "Go");
        writer = new JournalWriter(
                repository,
                repository.read(run.thread(), List.of(), thread -> thread),
                "1",
                Engines.LEASE,
                new ReentrantLock());
    }

    private void speak(int tokens, Runnable afterCommit) {
        for (int i = 0; i < tokens; i++) {
            writer.add(new JournalEntry.TextStreamed("only", " w" + i));
            engines.clock().advance(PACE);
            if (!writer.needsFlush(repository.now())) continue;
            assertThat(writer.send(new NextAction.Continue(), false)).isTrue();
            commitTimes.add(repository.now());
            afterCommit.run();
        }
    }

    private List<EventCursor.Entry> eventsAfter(int number) {
        try (EventCursor cursor =
                replica.services().runReader().follow(Caller.ANONYMOUS, run, OptionalInt.of(number))) {
            return cursor.soFar();
        }
    }

    private Turn.Log log() {
        return replica.detail(run).summary().latestTurn().log();
    }

    private static String textOf(List<EventCursor.Entry> entries) {
        return entries.stream()
                .map(entry -> entry.event() instanceof Event.Token token ? token.text() : "")
                .collect(Collectors.joining());
    }

    @Test
    void batchesWidenAndSharePagesAndEveryReaderGetsEachEventOnce() {
        var live = new ArrayList<EventCursor.Entry>();
        try (EventCursor follower = replica.services().threadReader().follow(run, run)) {
            speak(300, () -> {
                List<EventCursor.Entry> fresh = follower.soFar();
                assertThat(fresh).hasSize(1);
                assertThat(eventsAfter(live.size())).isEqualTo(fresh);
                live.addAll(fresh);
            });
            assertThat(writer.send(new NextAction.Complete(), false)).isTrue();
            live.addAll(follower.soFar());
            assertThat(follower.hasEnded()).isTrue();
        }

        assertThat(textOf(live))
                .isEqualTo(IntStream.range(0, 300).mapToObj(i -> " w" + i).collect(Collectors.joining()));
        for (int seen = 0; seen < live.size(); seen++)
            assertThat(eventsAfter(seen)).isEqualTo(live.subList(seen, live.size()));
        assertThat(commitTimes).hasSizeBetween(30, 45);
        for (int i = 1; i < commitTimes.size(); i++)
            assertThat(commitTimes.get(i) - commitTimes.get(i - 1)).isLessThanOrEqualTo(200);
        assertThat(log().pages()).isLessThanOrEqualTo(6);
        assertThat(storedPages()).isEqualTo(1);
    }

    private long storedPages() {
        return engines.store().readWhole(run.thread().key()).orElseThrow().documents().keySet().stream()
                .filter(name -> name.startsWith("l"))
                .count();
    }

    @Test
    void aReaderThatFellBehindLosesNothingWhenThePagesAreMerged() {
        try (EventCursor slow = replica.services().threadReader().follow(run, run)) {
            speak(4, () -> {});
            var seen = new ArrayList<>(slow.soFar());
            speak(200, () -> {});
            assertThat(writer.send(new NextAction.Continue(), false)).isTrue();
            List<EventCursor.Entry> beforeTheEnd = eventsAfter(0);
            assertThat(writer.send(new NextAction.Complete(), false)).isTrue();
            seen.addAll(slow.soFar());

            assertThat(storedPages()).isEqualTo(1);
            assertThat(seen.subList(0, seen.size() - 1)).isEqualTo(beforeTheEnd);
            assertThat(slow.hasEnded()).isTrue();
        }
    }

    @Test
    void aDamagedPageDoesNotKeepItsTurnFromEnding() {
        speak(200, () -> {});
        repository.change(run.thread(), List.of(), thread -> {
            thread.remove(Doc.page(run.number(), 0));
            return true;
        });

        assertThat(writer.send(new NextAction.Complete(), false)).isTrue();

        assertThat(repository.read(run.thread(), List.of(), ThreadView::status)).isEqualTo(RunStatus.COMPLETE);
    }

    @Test
    void aRunWhoseGrowingPageIsDamagedCanBeCancelled() {
        speak(50, () -> {});
        assertThat(log().growing()).isTrue();
        Doc<LogPage> growing = Doc.page(run.number(), log().closedPages());
        repository.change(run.thread(), List.of(), thread -> {
            thread.remove(growing);
            return true;
        });

        replica.services().runs().cancel(Caller.ANONYMOUS, run);

        assertThat(repository.read(run.thread(), List.of(), ThreadView::status)).isEqualTo(RunStatus.CANCELLED);
    }

    @Test
    void aLongReplyKeepsItsPagesAndIsReadToItsEnd() {
        speak(1_500, () -> {});
        assertThat(writer.send(new NextAction.Complete(), false)).isTrue();

        assertThat(storedPages()).isGreaterThan(8);
        assertThat(textOf(eventsAfter(0))).startsWith(" w0 w1 ").endsWith(" w1499");
    }

    @Test
    void anEntryThatIsNoTokenDoesNotWaitForAWideBatch() {
        speak(100, () -> {});
        int commits = commitTimes.size();
        while (commitTimes.size() == commits) speak(1, () -> {});
        writer.add(new JournalEntry.TextStreamed("only", "last"));
        assertThat(writer.needsFlush(repository.now() + 100)).isFalse();

        writer.add(new JournalEntry.StreamRestarted());

        assertThat(writer.needsFlush(repository.now() + 25)).isTrue();
    }

    @Test
    void aBatchBetweenACallsRecordAndItsMessageDoesNotStoreTheReplyTwice() {
        var reply = new Message.Assistant("A reply");
        var call = new CallRecord("only", "reply", List.of(), null, 0, reply, null, null, Usage.NONE, 1);
        writer.add(new JournalEntry.CallRecorded(call, Map.of()));
        assertThat(writer.send(new NextAction.Continue(), false)).isTrue();
        writer.add(new JournalEntry.MessageAdded("only", reply, Audience.ALL, "reply", new Step.Marked(), null));
        writer.add(new JournalEntry.CallRecorded(call, Map.of()));
        assertThat(writer.send(new NextAction.Complete(), false)).isTrue();

        List<StoredCall> stored = repository.read(
                run.thread(),
                List.of(),
                thread -> thread.all(List.of(Doc.call(run.number(), 1), Doc.call(run.number(), 2))));
        assertThat(stored.getFirst().call().reply()).isNull();
        assertThat(stored.getFirst().reply()).isEqualTo(1);
        assertThat(stored.getLast().call().step())
                .as("a record that the turn ends with")
                .isEqualTo("reply");
    }

    @Test
    void aCallsRecordThatNoMessageFollowsWaitsForOneBatchOnly() {
        var call = new CallRecord(
                "only", "reply", List.of(), null, 0, new Message.Assistant("Unfit"), null, null, Usage.NONE, 1);
        writer.add(new JournalEntry.CallRecorded(call, Map.of()));
        assertThat(writer.send(new NextAction.Continue(), false)).isTrue();
        assertThat(writer.needsFlush(repository.now() + 25)).isTrue();
        assertThat(writer.send(new NextAction.Continue(), false)).isTrue();

        StoredCall stored = repository.read(run.thread(), List.of(), thread -> thread.get(Doc.call(run.number(), 1)));
        assertThat(stored.call()).isEqualTo(call);
    }

    @Test
    void aCancelJoinsAGrowingPageAndLosesNothingOfIt() {
        speak(100, () -> {});
        assertThat(log().growing()).isTrue();
        List<EventCursor.Entry> before = eventsAfter(0);

        replica.services().runs().cancel(Caller.ANONYMOUS, run);

        List<EventCursor.Entry> after = eventsAfter(0);
        assertThat(after.subList(0, after.size() - 1)).isEqualTo(before);
        assertThat(((Event.Ended) after.getLast().event()).ending().status()).isEqualTo(RunStatus.CANCELLED);
        assertThat(log().growing()).isFalse();
    }
}
