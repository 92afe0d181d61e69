package dev.holdpoint.worker;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Key;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.Update;
import dev.holdpoint.conversation.ChatCommand;
import dev.holdpoint.conversation.ChatInput;
import dev.holdpoint.conversation.ChatReader;
import dev.holdpoint.conversation.ChatTarget;
import dev.holdpoint.json.Json;
import dev.holdpoint.repository.Policy;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Engines;
import dev.holdpoint.rig.OneNode;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import dev.holdpoint.support.SupportAgent;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.RunStatus;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class DeadlinesTest {
    private static final Duration DEADLINE = Duration.ofDays(1);

    record Asked() {}

    private static Engines.Replica replica(Engines engines, Agent agent) {
        engines.policy = new Policy(Engines.RETENTION, Optional.of(DEADLINE), Set.of(), false);
        return engines.replica(agent);
    }

    private static QuestionRecord.Status status(Engines.Replica replica, Id run, QuestionRecord question) {
        return replica.services()
                .questions()
                .get(Caller.ANONYMOUS, run.thread().id(question.number()))
                .question()
                .status();
    }

    private static String nextReply(Engines.Replica replica, Id run) {
        Id turn = replica.services()
                .chats()
                .send(
                        Caller.ANONYMOUS,
                        new ChatCommand(
                                new ChatTarget.Session(run.thread()),
                                ChatInput.text("yes", null, "", Json.object()),
                                null))
                .turn();
        ChatReader.TurnText told = replica.services().chatReader().latestOfRun(Caller.ANONYMOUS, run.thread(), turn);
        assertThat(told.turn().statusInChat()).isEqualTo(RunStatus.COMPLETE);
        return told.reply();
    }

    @ParameterizedTest
    @EnumSource(names = {"SQLITE", "REDIS"})
    void anEscalationExpiresToNoEvenIfAYesComesBeforeTheServerHasNoticed(StoreKind store) throws Exception {
        try (var rig = new Rig(store)) {
            var engines = new Engines(rig);
            var agent = new SupportAgent((_, _) -> {
                throw new AssertionError("A ticket was opened.");
            });
            Engines.Replica before = replica(engines, agent);
            Id run = before.start("support_agent", "An outage");
            // No poll, since one that is still at work on the outbox could notice the deadline.
            QuestionRecord question = Wait.until(() -> before.detail(run).open(), open -> !open.isEmpty())
                    .getFirst();

            engines.clock().advance(DEADLINE);
            Engines.Replica after = replica(engines, agent);
            assertThatThrownBy(() -> after.answer(run, "yes")).hasMessageContaining("deadline");
            after.await(run, RunStatus.COMPLETE);
            assertThat(status(after, run, question)).isEqualTo(QuestionRecord.Status.EXPIRED);
            assertThat(nextReply(after, run))
                    .contains("expire", "Nobody answered", "no ticket")
                    .doesNotContain("declined");
        }
    }

    @Test
    void aQuestionsOwnDeadlineOutranksTheServersAndWithNoDefaultItCancels() throws Exception {
        Question<Asked, String> soon =
                Question.<Asked>text("soon", _ -> "Well?").within(Duration.ofMinutes(5));
        try (var rig = new Rig(StoreKind.SQLITE)) {
            var engines = new Engines(rig);
            Engines.Replica replica = replica(
                    engines,
                    new OneNode((_, run) -> Update.of(Key.of("said", String.class), run.ask(soon, new Asked()))));
            Id run = replica.start("custom", "go");
            QuestionRecord question =
                    replica.await(run, RunStatus.INTERRUPTED).open().getFirst();

            engines.clock().advance(Duration.ofMinutes(5));
            replica.await(run, RunStatus.CANCELLED);
            assertThat(status(replica, run, question)).isEqualTo(QuestionRecord.Status.EXPIRED);
            assertThat(nextReply(replica, run)).contains("The run was cancelled.");
        }
    }

    @Test
    void anAgentCanReserveItsOwnQuestion() throws Exception {
        Question<Asked, Boolean> reserved =
                Question.<Asked>yesNo("reserved", _ -> "Well?").needingApprover();
        try (var rig = new Rig(StoreKind.SQLITE)) {
            Api api = rig.withTeam()
                    .serve(new OneNode(
                            (_, run) -> Update.of(Key.of("said", Boolean.class), run.ask(reserved, new Asked()))))
                    .api();
            String run = api.as("alice").start("custom", Map.of("message", "go"));
            api.as("alice").settled(run);
            api.as("alice").resume(run, true).expect(403);
            assertThat(api.as("root").answer(run, true).at("/state_values/said").asBoolean())
                    .isTrue();
        }
    }
}
