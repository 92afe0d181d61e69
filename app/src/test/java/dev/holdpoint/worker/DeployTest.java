package dev.holdpoint.worker;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdpoint.api.Key;
import dev.holdpoint.api.Node;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.Update;
import dev.holdpoint.assistant.AssistantAgent;
import dev.holdpoint.rig.Engines;
import dev.holdpoint.rig.OneNode;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import dev.holdpoint.service.RunReader;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.RunStatus;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Takeovers, hand-backs and changes of an agent, under a moved clock. */
class DeployTest {
    private static final Question<Asked, Boolean> GO = Question.yesNo("go", _ -> "Go?");
    private static final Key<String> TEXT = Key.of("value", String.class);
    private static final Node ASKS = (_, run) -> Update.of(Key.of("went", Boolean.class), run.ask(GO, new Asked()));

    @AutoClose
    private final Rig rig = new Rig(StoreKind.REDIS);

    private final Engines engines = new Engines(rig);
    private final AtomicInteger starts = new AtomicInteger();

    private final OneNode stuck = new OneNode((_, _) -> {
        starts.incrementAndGet();
        new CountDownLatch(1).await();
        return Update.none();
    });

    record Asked() {}

    private Engines.Replica takeUp() {
        int before = starts.get();
        Engines.Replica next = engines.replica(stuck);
        next.engine().poll();
        Wait.until(() -> starts.get() > before);
        return next;
    }

    private Id startStuck(Engines.Replica replica) {
        Id run = replica.start("custom", "go");
        Wait.until(() -> starts.get() == 1);
        return run;
    }

    @Test
    void fiveTakeoversWithNoProgressFailTheRun() {
        Id run = startStuck(engines.replica(stuck));
        for (int i = 0; i < 5; i++) {
            engines.clock().advance(Engines.LEASE);
            takeUp();
        }
        engines.clock().advance(Engines.LEASE);
        assertThat(engines.replica(stuck)
                        .await(run, RunStatus.ERROR)
                        .summary()
                        .latestTurn()
                        .failure()
                        .orElseThrow()
                        .code())
                .isEqualTo("too_many_takeovers");
        assertThat(starts).hasValue(6);
    }

    @Test
    void aHandBackNeedsNoWaitAndDoesNotCount() {
        Engines.Replica replica = engines.replica(stuck);
        Id run = startStuck(replica);
        for (int i = 0; i < 8; i++) {
            replica.engine().releasers().forEach(Runnable::run);
            replica = takeUp();
        }
        assertThat(replica.detail(run).summary().latestTurn().lease().takeovers())
                .isZero();
    }

    @Test
    void aDeadWorkersRunCanBeCancelled() {
        Id run = startStuck(engines.replica(stuck));
        Engines.Replica other = engines.replica(stuck);
        other.services().runs().cancel(Caller.ANONYMOUS, run);
        other.await(run, RunStatus.CANCELLED);
        assertThat(starts).hasValue(1);
    }

    @Test
    void aVersionThatCannotGoOnRefusesTheAnswerAndLeavesTheRunIntact() {
        Engines.Replica old = engines.replica(new OneNode("1", "ask", List.of(TEXT), Update.of(TEXT, "words"), ASKS));
        Id run = old.start("custom", "go");
        RunReader.Detail paused = old.await(run, RunStatus.INTERRUPTED);

        var renamed = new OneNode("2", "renamed", List.of(TEXT), Update.none(), ASKS);
        var retyped = new OneNode("2", "ask", List.of(Key.of("value", Integer.class)), Update.none(), ASKS);
        for (OneNode changed : List.of(renamed, retyped)) {
            assertThatThrownBy(() -> engines.replica(changed).answer(run, true))
                    .hasMessageContainingAll("version 1", "Version 2");
            assertThat(old.detail(run)).isEqualTo(paused);
        }

        Engines.Replica compatible = engines.replica(new OneNode("3", "ask", List.of(TEXT), Update.none(), ASKS));
        compatible.answer(run, true);
        assertThat(compatible
                        .await(run, RunStatus.COMPLETE)
                        .summary()
                        .run()
                        .position()
                        .agentVersion())
                .isEqualTo("3");
    }

    @Test
    void aReplicaWithoutTheAgentTakesTheAnswerAndLeavesTheRunToOthers() {
        Engines.Replica with = engines.replica(new OneNode(ASKS));
        Engines.Replica without = engines.replica(new AssistantAgent());
        Id run = with.start("custom", "go");
        with.await(run, RunStatus.INTERRUPTED);

        without.answer(run, "yes");
        without.engine().poll();
        assertThat(with.await(run, RunStatus.COMPLETE)
                        .summary()
                        .run()
                        .checkpoint()
                        .values()
                        .get("went")
                        .asBoolean())
                .isTrue();
    }
}
