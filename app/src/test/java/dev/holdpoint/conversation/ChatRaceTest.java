package dev.holdpoint.conversation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.Update;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Engines;
import dev.holdpoint.rig.OneNode;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.store.ForwardingStore;
import dev.holdpoint.store.Snapshot;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.RunStatus;
import java.util.Collection;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class ChatRaceTest {
    private static final Question<Payment, Boolean> PAY = Question.yesNo("pay", payment -> "Pay " + payment.to() + "?");

    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    record Payment(String to) {}

    @Test
    void aYesThatIsOvertakenBetweenTwoReadsDoesNotAnswerTheNextQuestion() {
        Agent agent = new OneNode((_, run) -> {
            run.ask(PAY, new Payment("Ada"));
            run.ask(PAY, new Payment("Bob"));
            return Update.none();
        });
        var engines = new Engines(rig);
        Engines.Replica winner = engines.replica(agent);
        Id run = winner.start("custom", "Go");
        winner.await(run, RunStatus.INTERRUPTED);
        var reads = new AtomicInteger();
        engines.wrapper = store -> new ForwardingStore(store) {
            @Override
            public Snapshot read(String thread, Collection<String> names) {
                if (reads.incrementAndGet() == 2) {
                    winner.answer(run, true);
                    winner.await(run, RunStatus.INTERRUPTED);
                }
                return super.read(thread, names);
            }
        };
        ChatService loser = engines.replica(agent).services().chats();
        ChatInput yes = ChatInput.text("yes", null, "custom", Json.object());

        assertThatThrownBy(() ->
                        loser.send(Caller.ANONYMOUS, new ChatCommand(new ChatTarget.Session(run.thread()), yes, null)))
                .hasMessageContaining("Another request reached this thread first");
        assertThat(winner.detail(run).open())
                .map(question -> question.posed().prompt())
                .containsExactly("Pay Bob?");
    }
}
