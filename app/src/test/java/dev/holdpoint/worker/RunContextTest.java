package dev.holdpoint.worker;

import static dev.holdpoint.api.Node.node;
import static dev.holdpoint.rig.Api.each;
import static org.assertj.core.api.Assertions.assertThat;
import static org.bsc.langgraph4j.StateGraph.END;
import static org.bsc.langgraph4j.StateGraph.START;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.Agent;
import dev.holdpoint.api.CutShortException;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.api.State;
import dev.holdpoint.api.Update;
import dev.holdpoint.config.Environment;
import dev.holdpoint.config.Settings;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** What a node's context gives it in a real server. */
class RunContextTest {
    private static final Question<Transfer, Boolean> SEND = Question.approval("send", transfer -> "Send?");

    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    record Transfer(long cents, double rate) {}

    private record OneNode(String name, String description, BiConsumer<State, RunContext> body) implements Agent {
        OneNode(BiConsumer<State, RunContext> body) {
            this("one", "", body);
        }

        @Override
        public StateGraph<State> graph() throws GraphStateException {
            return State.graph()
                    .addNode("work", node((state, run) -> {
                        body.accept(state, run);
                        return Update.none();
                    }))
                    .addEdge(START, "work")
                    .addEdge("work", END);
        }
    }

    @Test
    void theIdAndTheCallerAreTheRunsOwnWhoeverAnswers() {
        Api api = rig.withTeam()
                .serve(new OneNode((_, run) -> {
                    run.ask(SEND, new Transfer(1, 1));
                    run.say(run.id() + " " + run.caller().principal());
                }))
                .api();
        String run = api.as("alice").start("one", Map.of("message", "Go"));
        String question = api.as("alice").settled(run).at("/questions/0/id").asText();

        api.as("carol").post("/questions/" + question + "/answer", Map.of("value", true));

        assertThat(api.as("alice").settled(run).get("output").asText()).isEqualTo(run + " key:alice");
    }

    @Test
    void answeringOneQuestionLeavesItsSiblingOpenAfterARestart() {
        Agent agent = new OneNode((_, run) -> run.together(
                "both",
                Stream.of(2_000L, 3_000L)
                        .<Function<RunContext, Boolean>>map(
                                cents -> branch -> branch.ask(SEND, new Transfer(cents, 1e10)))
                        .toList()));
        Rig.Local before = rig.serve(agent);
        String run = before.api().start("one", Map.of("message", "Go"));
        List<String> asked = each(before.api().settled(run).get("questions"), "id");
        before.server().close();
        Api api = rig.serve(agent).api();

        api.post("/questions/" + asked.getFirst() + "/answer", Map.of("value", true));

        assertThat(each(api.settled(run).get("questions"), "id")).containsExactly(asked.getLast());
    }

    @Test
    void whatIsSaidAfterAReplyThatFailedInMidStreamReplacesIt() {
        Api api = rig.serve(new OneNode((state, run) -> {
                    try {
                        run.reply(
                                "answer",
                                Prompt.of("Help.", state.messages().getFirst().text()));
                    } catch (CutShortException stopped) {
                        run.say("Please call us.");
                    }
                }))
                .api();

        JsonNode response = api.respond(
                "{'model': 'one', 'input': '%s'}",
                rig.model().script(Act.stopFor("content_filter", "half")).tag());

        assertThat(response.get("output").toString()).contains("Please call us.");
    }

    @Test
    void exceptionMessagesAreLoggedOnlyOnAnOpenLoopbackServerOrByTheSetting() {
        assertThat(logsMessages()).isTrue();
        rig.withTeam();
        assertThat(logsMessages()).isFalse();
        rig.set("HOLDPOINT_LOG_EXCEPTION_MESSAGES", "true");
        assertThat(logsMessages()).isTrue();
    }

    private boolean logsMessages() {
        return Settings.read(new Environment(rig.settings())).logsExceptionMessages();
    }

    @Test
    void aMessageThatFollowsAnOlderTurnAnswersNoLaterQuestion() {
        Api api = rig.serve().api();
        String session = api.session("support_agent");
        JsonNode ended = api.turn(session, "A small typo");
        JsonNode paused = api.turn(session, "An outage");

        int status = api.send(
                        "POST", "/sessions/" + session + "/turns", Map.of("input", "yes", "after", ended.get("id")))
                .status();

        assertThat(status).isEqualTo(409);
        assertThat(api.get("/questions/" + paused.get("question_id").asText())
                        .get("status")
                        .asText())
                .isEqualTo("open");
    }
}
