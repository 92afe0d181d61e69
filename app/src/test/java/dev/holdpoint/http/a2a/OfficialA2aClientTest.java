package dev.holdpoint.http.a2a;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import io.a2a.A2A;
import io.a2a.client.transport.jsonrpc.JSONRPCTransport;
import io.a2a.spec.AgentCard;
import io.a2a.spec.MessageSendParams;
import io.a2a.spec.StreamingEventKind;
import io.a2a.spec.Task;
import io.a2a.spec.TaskIdParams;
import io.a2a.spec.TaskQueryParams;
import io.a2a.spec.TaskState;
import io.a2a.spec.TaskStatusUpdateEvent;
import io.a2a.spec.TextPart;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** A2A 0.3, through the A2A project's Java client. */
class OfficialA2aClientTest {
    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    private static MessageSendParams say(String text, String context, String task) {
        return new MessageSendParams(A2A.createUserTextMessage(text, context, task), null, null);
    }

    @Test
    void itFindsTheAgentAsksAnswersAndCancels() throws Exception {
        var client = new JSONRPCTransport(A2A.getAgentCard(rig.set("HOLDPOINT_DEFAULT_AGENT", "support_agent")
                .serve()
                .api()
                .url()));
        var asked = (Task) client.sendMessage(say("An outage", null, null), null);
        assertThat(asked.getStatus().state()).isEqualTo(TaskState.INPUT_REQUIRED);

        var events = new CopyOnWriteArrayList<StreamingEventKind>();
        client.sendMessageStreaming(say("yes", asked.getContextId(), asked.getId()), events::add, _ -> {}, null);
        Wait.until(() -> events.stream()
                .anyMatch(event -> event instanceof TaskStatusUpdateEvent update
                        && update.isFinal()
                        && update.getStatus().state() == TaskState.COMPLETED));
        assertThat(((TextPart) client.getTask(new TaskQueryParams(asked.getId()), null)
                                .getArtifacts()
                                .getLast()
                                .parts()
                                .getFirst())
                        .getText())
                .contains("TKT-");

        var other = (Task) client.sendMessage(say("Another outage", asked.getContextId(), null), null);
        assertThat(client.cancelTask(new TaskIdParams(other.getId()), null)
                        .getStatus()
                        .state())
                .isEqualTo(TaskState.CANCELED);
    }

    @Test
    void itReadsHowToSignIn() throws Exception {
        AgentCard card = A2A.getAgentCard(rig.withTeam().serve().api().url());
        assertThat(card.securitySchemes()).containsOnlyKeys("bearer");
    }
}
