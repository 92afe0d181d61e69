package dev.holdpoint.repository;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.api.Question;
import dev.holdpoint.api.Update;
import dev.holdpoint.rig.Engines;
import dev.holdpoint.rig.OneNode;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import dev.holdpoint.service.EventCursor;
import dev.holdpoint.store.Commit;
import dev.holdpoint.store.ForwardingStore;
import dev.holdpoint.store.Snapshot;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Origin;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.ThreadId;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.function.LongConsumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class ThreadCacheTest {
    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    private final Engines engines = new Engines(rig);
    private final List<String> documentsRead = new CopyOnWriteArrayList<>();
    private final List<Long> versions = new CopyOnWriteArrayList<>();
    private final List<LongConsumer> listeners = new CopyOnWriteArrayList<>();

    record Order(String name) {}

    ThreadCacheTest() {
        engines.wrapper = store -> new ForwardingStore(store) {
            @Override
            public Snapshot read(String thread, Collection<String> names) {
                documentsRead.addAll(names);
                return super.read(thread, names);
            }

            @Override
            public boolean commit(Commit commit) {
                versions.add(commit.version());
                return super.commit(commit);
            }

            @Override
            public Watch watch(String thread, LongConsumer listener) {
                listeners.add(listener);
                return super.watch(thread, listener);
            }
        };
    }

    @Test
    void anExchangeOnOneReplicaReadsNoDocumentBack() {
        Engines.Replica replica = engines.replica(new OneNode((_, run) -> {
            run.ask(Question.yesNo("go", Order::name), new Order("A-1"));
            return Update.none();
        }));
        Id run = replica.start("custom", "A prompt of a usual length. ".repeat(200));
        Wait.until(() -> replica.engine().running() == 0);
        replica.answer(run, true);
        Wait.until(() -> replica.engine().running() == 0);

        assertThat(replica.detail(run).summary().latestTurn().status()).isEqualTo(RunStatus.COMPLETE);
        assertThat(documentsRead).isEmpty();
    }

    @Test
    void aLateNotificationOfThePauseDoesNotEndTheNextTurnsStream() throws InterruptedException {
        Engines.Replica replica = engines.replica(new OneNode((_, run) -> {
            run.ask(Question.yesNo("go", Order::name), new Order("A-1"));
            new CountDownLatch(1).await();
            return Update.none();
        }));
        Id run = replica.start("custom", "Go");
        Wait.until(() -> replica.engine().running() == 0);
        long pause = versions.getLast();
        replica.answer(run, true);

        try (EventCursor cursor = replica.services().runReader().follow(Caller.ANONYMOUS, run, OptionalInt.empty())) {
            assertThat(cursor.next(Duration.ZERO)).isEmpty();
            listeners.getLast().accept(pause);

            assertThat(cursor.next(Duration.ZERO)).isEmpty();
            assertThat(cursor.hasEnded()).isFalse();
        }
    }

    /** The sizes lie on both sides of the limits for a document, for a thread and for a blob. */
    @Test
    void theCacheAgreesWithTheStoreWhateverIsWrittenAndRemoved() {
        var random = new Random(7);
        int[] sizes = {1, 1, 1, 1, 9_000, 15_000, 20_000, 40_000};
        List<Doc<String>> docs = IntStream.range(0, 8)
                .mapToObj(i -> new Doc<>("text" + i, String.class))
                .toList();
        ThreadRepository cached = engines.repository();
        ThreadRepository other = engines.repository();
        for (int round = 0; round < 20; round++) {
            ThreadId id = ThreadId.random();
            var expected = new HashMap<Doc<String>, String>();
            cached.create(id, thread -> {
                thread.create(Origin.Kind.OPENED, Owner.ANONYMOUS, null, null);
                return true;
            });
            for (int step = 0; step < 15; step++) {
                Doc<String> doc = docs.get(random.nextInt(docs.size()));
                if (random.nextInt(4) == 0) expected.remove(doc);
                else expected.put(doc, "x".repeat(sizes[random.nextInt(sizes.length)]));
                (random.nextInt(12) == 0 ? other : cached).change(id, List.of(), thread -> {
                    if (expected.containsKey(doc)) thread.put(doc, expected.get(doc));
                    else thread.remove(doc);
                    return true;
                });

                for (Doc<String> any : docs) {
                    Optional<String> found = cached.read(id, List.of(), thread -> thread.find(any));
                    assertThat(found).isEqualTo(Optional.ofNullable(expected.get(any)));
                }
            }
        }
    }
}
