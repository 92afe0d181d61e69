package dev.holdpoint.stock;

import static org.assertj.core.api.Assertions.assertThat;
import static org.bsc.langgraph4j.GraphDefinition.END;
import static org.bsc.langgraph4j.GraphDefinition.START;
import static org.bsc.langgraph4j.action.AsyncNodeAction.node_async;

import dev.holdpoint.api.GraphAgent;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Model;
import dev.holdpoint.api.Usage;
import dev.holdpoint.langchain.ServerModel;
import dev.holdpoint.testing.ScriptedModel;
import dev.holdpoint.testing.TestRun;
import dev.langchain4j.data.message.AiMessage;
import dev.langchain4j.data.message.ChatMessage;
import dev.langchain4j.data.message.SystemMessage;
import java.util.List;
import java.util.Map;
import org.bsc.langgraph4j.CompileConfig;
import org.bsc.langgraph4j.CompiledGraph;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;
import org.bsc.langgraph4j.action.InterruptionMetadata;
import org.bsc.langgraph4j.agentexecutor.AgentExecutor;
import org.bsc.langgraph4j.agentexecutor.AgentExecutorEx;
import org.bsc.langgraph4j.prebuilt.MessagesState;
import org.bsc.langgraph4j.serializer.StateSerializer;
import org.bsc.langgraph4j.state.AppenderChannel;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What a chat with a plain graph says, and what its next turn remembers. */
class ConversationTest {
    private static final String CALL = "model 1";

    private final ScriptedModel model = new ScriptedModel();
    private final AgentExecutorTest.Bank bank = new AgentExecutorTest.Bank();

    private static <S extends MessagesState<ChatMessage>> StateGraph<S> around(CompiledGraph<S> inner)
            throws GraphStateException {
        StateSerializer<S> serializer = inner.stateGraph.getStateSerializer();
        return new StateGraph<>(MessagesState.SCHEMA, serializer)
                .addNode("inner", inner)
                .addEdge(START, "inner")
                .addEdge("inner", END);
    }

    /** A chain whose nodes, n0 and so on, each add a message. */
    private static StateGraph<AgentExecutor.State> adding(ChatMessage... messages) throws GraphStateException {
        var graph = new StateGraph<>(MessagesState.SCHEMA, AgentExecutor.Serializers.STD.object());
        String last = START;
        for (int i = 0; i < messages.length; i++) {
            ChatMessage message = messages[i];
            graph.addNode("n" + i, node_async(_ -> Map.of("messages", message))).addEdge(last, "n" + i);
            last = "n" + i;
        }
        return graph.addEdge(last, END);
    }

    private static CompileConfig before(String node) {
        return CompileConfig.builder().interruptBefore(node).build();
    }

    private static Model.Reply paying(String firstId, String secondId) {
        return new Model.Reply(
                new Message.Assistant(
                        "",
                        List.of(
                                new Message.ToolCall(firstId, "pay", "{\"who\":\"ada\"}"),
                                new Message.ToolCall(secondId, "pay", "{\"who\":\"bob\"}"))),
                Model.Finish.WHOLE,
                Usage.NONE);
    }

    private List<String> lastPrompt() {
        return model.prompts(CALL).getLast().messages().stream()
                .skip(1)
                .map(Message::text)
                .toList();
    }

    @ParameterizedTest
    @EnumSource
    void aTurnAfterANoKnowsWhichToolsASubgraphHadRun(AgentExecutorEx.Serializers serializer) throws Exception {
        var cashier = AgentExecutorEx.builder()
                .stateSerializer(serializer.object())
                .chatModel(ServerModel.chat())
                .toolsFromObject(bank)
                .approvalOn(
                        "pay",
                        (node, state) ->
                                InterruptionMetadata.builder(node, state).build())
                .build();
        model.on(CALL, paying("a", "b"), "Only Ada.");

        TestRun run = TestRun.chat(
                        GraphAgent.of("g", around(around(cashier.compile()).compile())), model, "Pay both")
                .answer(true)
                .answer(false)
                .next("Who was paid?");

        assertThat(bank.paid).containsExactly("ada");
        assertThat(lastPrompt())
                .containsExactly("Pay both", "", "paid ada", "No result was given for this call.", "Who was paid?");
        assertThat(run.said()).containsExactly("Stopped, since the answer was no.", "Only Ada.");
    }

    @Test
    void aTurnAfterANoHasTheDraftThatWasRefused() throws Exception {
        GraphAgent agent = GraphAgent.of("g", adding(AiMessage.from("Draft"), AiMessage.from("Sent")), before("n1"));

        TestRun run = TestRun.chat(agent, model, "Write").answer(false).next("Shorter");

        assertThat(run.state().get("messages").findValuesAsText("content"))
                .containsExactly("Write", "Draft", "Shorter");
    }

    @Test
    void toolCallsWithoutIdsKeepTheirResultsInALaterTurn() throws Exception {
        var teller = AgentExecutor.builder()
                .chatModel(ServerModel.chat())
                .toolsFromObject(bank)
                .build();
        model.on(CALL, paying("", ""), "Done.", "Both.");

        TestRun.chat(GraphAgent.of("g", teller), model, "Pay both").next("Who?");

        assertThat(lastPrompt()).containsExactly("Pay both", "", "paid ada", "paid bob", "Done.", "Who?");
    }

    @Test
    void aSubgraphsReplyIsSaidEvenIfItIsRepeatedOrNotLast() throws Exception {
        var repeating = around(adding(AiMessage.from("Fine.")).compile());
        var noting = around(
                adding(AiMessage.from("Sent."), SystemMessage.from("Logged")).compile(before("n1")));

        assertThat(TestRun.chat(GraphAgent.of("g", repeating), model, "Hi")
                        .next("Hi")
                        .said())
                .containsExactly("Fine.", "Fine.");
        assertThat(TestRun.chat(GraphAgent.of("g", noting), model, "Hi")
                        .answer(true)
                        .said())
                .containsExactly("Sent.");
    }

    @Test
    void aStreamingSubgraphSpeaksOnceAndTrimmedMessagesStayGone() throws Exception {
        var teller = AgentExecutor.builder().chatModel(ServerModel.streaming()).build();
        var graph = new StateGraph<>(MessagesState.SCHEMA, AgentExecutor.Serializers.JSON.object())
                .addNode("trim", node_async(state -> {
                    List<ChatMessage> all = state.messages();
                    return Map.of(
                            "messages",
                            AppenderChannel.ReplaceAllWith.of(all.subList(Math.max(0, all.size() - 2), all.size())));
                }))
                .addNode("teller", teller.compile())
                .addEdge(START, "trim")
                .addEdge("trim", "teller")
                .addEdge("teller", END);
        model.on(CALL, "One", "Two", "Three");

        TestRun run =
                TestRun.chat(GraphAgent.of("g", graph), model, "1").next("2").next("3");

        assertThat(run.said()).containsExactly("One", "Two", "Three");
        assertThat(lastPrompt()).containsExactly("Two", "3");
    }

    @Test
    void aRetryAsksTheModelAgainForAReplyThatTheNodeFailedOn() throws Exception {
        var graph = new StateGraph<>(MessagesState.SCHEMA, AgentExecutor.Serializers.STD.object())
                .addNode(
                        "score",
                        node_async(_ -> Map.of(
                                "score", Integer.parseInt(ServerModel.chat().chat("A number")))))
                .addEdge(START, "score")
                .addEdge("score", END);
        model.on(CALL, "seven", "7");

        TestRun run = TestRun.chat(GraphAgent.of("g", graph), model, "Go").retry();

        assertThat(run.state().path("score").asInt()).isEqualTo(7);
    }
}
