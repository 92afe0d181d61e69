package dev.holdpoint.stock;

import static org.assertj.core.api.Assertions.assertThat;
import static org.bsc.langgraph4j.GraphDefinition.END;
import static org.bsc.langgraph4j.GraphDefinition.START;
import static org.bsc.langgraph4j.action.AsyncNodeAction.node_async;

import dev.holdpoint.api.GraphAgent;
import dev.holdpoint.langchain.ServerModel;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.OnBothStores;
import dev.langchain4j.data.message.AiMessage;
import dev.langchain4j.data.message.ChatMessage;
import java.util.Map;
import org.bsc.langgraph4j.CompileConfig;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.action.NodeAction;
import org.bsc.langgraph4j.agentexecutor.AgentExecutor;
import org.bsc.langgraph4j.langchain4j.serializer.std.LC4jStateSerializer;
import org.bsc.langgraph4j.prebuilt.MessagesState;
import org.bsc.langgraph4j.prebuilt.MessagesStateGraph;
import org.junit.jupiter.api.Test;

/** What a chat is shown of the message that a plain graph stops to have approved. */
class DraftTest extends OnBothStores {
    private static final NodeAction<MessagesState<ChatMessage>> WRITE =
            _ -> Map.of("messages", AiMessage.from("Dear Ada"));

    private static GraphAgent mailer(String name, NodeAction<MessagesState<ChatMessage>> draft)
            throws GraphStateException {
        var graph = new MessagesStateGraph<>(new LC4jStateSerializer<MessagesState<ChatMessage>>(MessagesState::new))
                .addNode("draft", node_async(draft))
                .addNode("send", node_async(_ -> Map.of()))
                .addEdge(START, "draft")
                .addEdge("draft", "send")
                .addEdge("send", END);
        return GraphAgent.of(
                name, graph, CompileConfig.builder().interruptBefore("send").build());
    }

    @Override
    protected Api serve() {
        try {
            var writer =
                    AgentExecutor.builder().chatModel(ServerModel.streaming()).build();
            return rig.serve(
                            mailer("mailer", WRITE),
                            mailer("vetted", WRITE).needingApprover(),
                            mailer("silent", _ -> Map.of()),
                            GraphAgent.of(
                                    "streaming",
                                    writer,
                                    CompileConfig.builder()
                                            .interruptBefore("action")
                                            .build()))
                    .api();
        } catch (GraphStateException e) {
            throw new AssertionError(e);
        }
    }

    @Test
    void theDraftComesOnceBeforeTheQuestion() {
        assertThat(Api.textOf(api.turn(api.session("mailer"), "Write")))
                .startsWith("Dear Ada\n\nGo on with the step send?")
                .containsOnlyOnce("Dear Ada");
    }

    @Test
    void aStreamedDraftIsNotRepeated() {
        FakeModel.Script script = model.script(Act.say("Dear ", "Ada"));

        assertThat(Api.textOf(api.turn(api.session("streaming"), script.tag())))
                .contains("Go on with the step action?")
                .containsOnlyOnce("Dear Ada");
    }

    @Test
    void aDraftThatAwaitsAnApproverIsNotSaid() {
        assertThat(Api.textOf(api.turn(api.session("vetted"), "Write")))
                .contains("waiting for an approver")
                .doesNotContain("Dear Ada");
    }

    @Test
    void aUsersMessageIsNoDraft() {
        assertThat(Api.textOf(api.turn(api.session("silent"), "Write"))).startsWith("Go on with the step send?");
    }

    @Test
    void theRunsOutputHasTheTextOnce() {
        String run = api.start("mailer", Map.of("message", "Write"));
        api.settled(run);

        assertThat(api.answer(run, true).get("output").asText()).isEqualTo("Dear Ada");
    }
}
