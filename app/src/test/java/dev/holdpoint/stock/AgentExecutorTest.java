package dev.holdpoint.stock;

import static dev.holdpoint.rig.Api.json;
import static org.assertj.core.api.Assertions.assertThat;
import static org.bsc.langgraph4j.GraphDefinition.END;
import static org.bsc.langgraph4j.GraphDefinition.START;
import static org.bsc.langgraph4j.action.AsyncNodeAction.node_async;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.GraphAgent;
import dev.holdpoint.langchain.ServerModel;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.OnBothStores;
import dev.holdpoint.rig.Rig;
import dev.langchain4j.agent.tool.P;
import dev.langchain4j.agent.tool.Tool;
import dev.langchain4j.data.message.AiMessage;
import dev.langchain4j.data.message.ChatMessage;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.action.InterruptionMetadata;
import org.bsc.langgraph4j.agentexecutor.AgentExecutor;
import org.bsc.langgraph4j.agentexecutor.AgentExecutorEx;
import org.bsc.langgraph4j.langchain4j.serializer.std.LC4jStateSerializer;
import org.bsc.langgraph4j.prebuilt.MessagesState;
import org.bsc.langgraph4j.prebuilt.MessagesStateGraph;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** langgraph4j's prebuilt agents on the server's model, in a chat. */
class AgentExecutorTest extends OnBothStores {
    private final Bank bank = new Bank();

    public static final class Bank {
        final List<String> paid = new CopyOnWriteArrayList<>();
        final Semaphore hanging = new Semaphore(0);

        @Tool("Pays a person")
        public String pay(@P(name = "who", value = "The payee") String who) throws InterruptedException {
            paid.add(who);
            if (who.equals("slow") && paid.indexOf(who) == paid.size() - 1) {
                hanging.release();
                new CountDownLatch(1).await();
            }
            return "paid " + who;
        }
    }

    private Rig.Local local;

    @Override
    protected Api serve() {
        try {
            local = rig.serve(
                    GraphAgent.of(
                            "teller",
                            AgentExecutor.builder()
                                    .chatModel(ServerModel.streaming())
                                    .toolsFromObject(bank)
                                    .build()),
                    GraphAgent.of(
                            "cashier",
                            AgentExecutorEx.builder()
                                    .chatModel(ServerModel.chat())
                                    .toolsFromObject(bank)
                                    .approvalOn(
                                            "pay",
                                            (node, state) -> InterruptionMetadata.builder(node, state)
                                                    .addMetadata("label", "Confirm?")
                                                    .build())
                                    .build()),
                    GraphAgent.of(
                            "parrot",
                            new MessagesStateGraph<>(
                                            new LC4jStateSerializer<MessagesState<ChatMessage>>(MessagesState::new))
                                    .addNode(
                                            "answer",
                                            node_async(state -> Map.of(
                                                    "messages",
                                                    AiMessage.from("Fine."),
                                                    "seen",
                                                    state.messages().size())))
                                    .addEdge(START, "answer")
                                    .addEdge("answer", END)));
            return local.api();
        } catch (GraphStateException e) {
            throw new AssertionError(e);
        }
    }

    @BeforeEach
    void forget() {
        bank.paid.clear();
    }

    @Test
    void tokensStreamOnceAndALaterTurnKeepsTheToolCalls() {
        FakeModel.Script script =
                model.script(Act.useTools("pay {'who':'ada'}"), Act.say("Paid ", "her."), Act.say("Yes."));
        String session = api.session("teller");

        assertThat(Api.textOf(api.turn(session, script.tag()))).isEqualTo("Paid her.");
        assertThat(Api.textOf(api.turn(session, "Really?"))).isEqualTo("Yes.");
        assertThat(script.call(2).messages())
                .map(message -> message.replaceFirst(":(?s).*", ""))
                .containsExactly("system", "user", "assistant", "tool", "assistant", "user");
        assertThat(bank.paid).containsExactly("ada");
    }

    @Test
    void aToolCallThatWasCutShortAsksAndTheOneBeforeItIsNotRepeated() throws InterruptedException {
        FakeModel.Script script =
                model.script(Act.useTools("pay {'who':'ada'}", "pay {'who':'slow'}"), Act.say("Done."));
        String run = api.start("teller", Map.of("message", script.tag()));
        assertThat(bank.hanging.tryAcquire(1, TimeUnit.MINUTES)).isTrue();
        local.server().close();
        api = serve();

        assertThat(api.settled(run).at("/interrupt_payload/type").asText()).isEqualTo("effect_unconfirmed");
        assertThat(bank.paid).containsExactly("ada", "slow");
        assertThat(api.answer(run, true).get("output").asText()).endsWith("Done.");
        assertThat(bank.paid).containsExactly("ada", "slow", "slow");
    }

    @Test
    void anApprovalShowsItsCallAndCountsForThatCallAlone() {
        FakeModel.Script script =
                model.script(Act.useTools("pay {'who':'ada'}", "pay {'who':'bob'}"), Act.say("Nobody else."));
        String session = api.session("cashier");
        assertThat(Api.textOf(api.turn(session, script.tag())))
                .contains("Confirm? May I call pay with {\"who\":\"ada\"}?");
        JsonNode question = api.get("/questions?status=open&agent=cashier").at("/data/0");
        String answer = "/questions/" + question.get("id").asText() + "/answer";

        api.send("POST", answer, json("{'value': {'approval_result': 'APPROVED', 'messages': 'More'}}"))
                .expect(422);
        api.send("POST", answer, json("{'value': {'tool_execution_requests': []}}"))
                .expect(422);
        api.post(answer, json("{'value': {'approval_result': 'APPROVED'}}"));
        String run = question.get("run_id").asText();
        assertThat(api.settled(run).at("/interrupt_payload/arguments").asText()).contains("bob");
        api.answer(run, json("{'approval_result': 'REJECTED'}"));
        assertThat(bank.paid).containsExactly("ada");

        api.respond("{'conversation': '%s', 'input': 'Who else was paid?'}", session);
        assertThat(script.call(1).toolResults()).containsExactly("paid ada", "No result was given for this call.");
    }

    @Test
    void aRepeatedMessageIsHeardAndARepeatedReplyIsSaid() {
        JsonNode first = api.respond("{'model': 'parrot', 'input': 'Hi'}");
        JsonNode second = api.respond(
                "{'previous_response_id': '%s', 'input': 'Hi'}", first.get("id").asText());

        assertThat(List.of(first, second)).map(Api::textOf).containsExactly("Fine.", "Fine.");
        assertThat(api.state(second.get("run_id").asText())
                        .at("/state_values/seen")
                        .asInt())
                .isEqualTo(3);
    }
}
