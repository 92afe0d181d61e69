package dev.holdpoint.approvals;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.Agent;
import dev.holdpoint.api.GraphAgent;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.api.State;
import dev.holdpoint.api.Update;
import dev.holdpoint.auth.Visitors;
import dev.holdpoint.langchain.ServerModel;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.OnBothStores;
import dev.holdpoint.rig.OneNode;
import dev.holdpoint.rig.Wait;
import dev.langchain4j.agent.tool.P;
import dev.langchain4j.agent.tool.Tool;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.bsc.langgraph4j.CompileConfig;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.RunnableConfig;
import org.bsc.langgraph4j.StateGraph;
import org.bsc.langgraph4j.action.AsyncNodeActionWithConfig;
import org.bsc.langgraph4j.action.InterruptableAction;
import org.bsc.langgraph4j.action.InterruptionMetadata;
import org.bsc.langgraph4j.agentexecutor.AgentExecutor;
import org.bsc.langgraph4j.agentexecutor.AgentExecutorEx;
import org.bsc.langgraph4j.state.AgentState;
import org.bsc.langgraph4j.state.Channels;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Rules, votes and edits on plain langgraph4j graphs, and on agents in Java. */
class GraphRulesTest extends OnBothStores {
    private static final String RULES = """
            rules:
              - name: large-call
                when: tool == "pay" && args.amount > 1000
                approvers: {groups: [finance], count: 2}
              - name: large-total
                when: agent == "invoice" && state.total > 1000
                approvers: {groups: [finance], count: 2}
              - name: shipping
                when: type == "delivery" && payload.parcel == "gold"
                approvers: {groups: [finance], users: [grace], count: 2}
              - name: large-wire
                when: agent == "wire" && has(payload.metadata.amount) && payload.metadata.amount > 1000
                approvers: {groups: [finance], users: [grace], count: 2}
              - name: anything-custom
                when: agent == "custom"
                approve: true
            """;
    private static final Question<Parcel, Delivery> DELIVERY =
            Question.form("delivery", parcel -> "Where does the " + parcel.parcel() + " go?", Delivery.class);
    private static final Question<Parcel, Boolean> RESERVED =
            Question.<Parcel>yesNo("release", Parcel::parcel).needingApprover();

    private final List<String> done = new CopyOnWriteArrayList<>();
    private Team team;

    record Parcel(String parcel) {}

    record Delivery(
            @JsonPropertyDescription("As on the door") String street, int floor, LocalDate day, Optional<String> note) {
        Delivery {
            if (floor > 100) throw new IllegalArgumentException("No floor is above 100.");
        }
    }

    public final class Bank {
        @Tool("Pays")
        public String pay(@P(name = "amount", value = "How much") int amount) {
            done.add("paid " + amount);
            return "paid";
        }
    }

    /** Interrupts itself until the state is marked as checked. */
    private final class Wire implements AsyncNodeActionWithConfig<AgentState>, InterruptableAction<AgentState> {
        @Override
        public Optional<InterruptionMetadata<AgentState>> interrupt(
                String node, AgentState state, RunnableConfig config) {
            return Optional.of(InterruptionMetadata.builder(node, state)
                            .putMetadata("amount", state.value("amount").orElseThrow())
                            .build())
                    .filter(_ -> state.value("checked").isEmpty());
        }

        @Override
        public CompletableFuture<Map<String, Object>> apply(AgentState state, RunnableConfig config) {
            done.add("wired " + state.value("amount").orElseThrow());
            return CompletableFuture.completedFuture(Map.of());
        }
    }

    private final class Courier implements Agent {
        @Override
        public String name() {
            return "custom";
        }

        @Override
        public String description() {
            return "";
        }

        @Override
        public List<Question<?, ?>> questions() {
            return List.of(DELIVERY);
        }

        @Override
        public StateGraph<State> graph() throws GraphStateException {
            return new OneNode((state, run) -> {
                        var parcel = new Parcel(state.messages().getFirst().text());
                        Object answer = parcel.parcel().equals("reserved")
                                ? run.ask(RESERVED, parcel)
                                : run.ask(DELIVERY, parcel);
                        done.add(answer + " " + votesIn(run));
                        return Update.none();
                    })
                    .graph();
        }
    }

    private static List<String> votesIn(RunContext run) {
        return run.votes().stream()
                .map(vote -> vote.by() + vote.comment().map(": "::concat).orElse(""))
                .toList();
    }

    @Override
    protected Api serve() {
        try {
            StateGraph<AgentState> invoice = new StateGraph<>(
                            Map.of("total", Channels.<Integer>base(Integer::sum, () -> 0)), AgentState::new)
                    .addNode("pay", AsyncNodeActionWithConfig.node_async((state, config) -> {
                        done.add("total " + state.value("total").orElseThrow() + " " + votesIn(RunContext.of(config)));
                        return Map.of();
                    }))
                    .addEdge(StateGraph.START, "pay")
                    .addEdge("pay", StateGraph.END);
            team = new Team(Team.under(rig, RULES)
                    .set("HOLDPOINT_PUBLIC_AGENTS", "invoice")
                    .serve(
                            new Courier(),
                            GraphAgent.of(
                                    "wire",
                                    new StateGraph<>(AgentState::new)
                                            .addNode("wire", new Wire())
                                            .addEdge(StateGraph.START, "wire")
                                            .addEdge("wire", StateGraph.END)),
                            GraphAgent.of(
                                    "invoice",
                                    invoice,
                                    CompileConfig.builder()
                                            .interruptBefore("pay")
                                            .build()),
                            GraphAgent.of(
                                    "in_edge",
                                    AgentExecutor.builder()
                                            .chatModel(ServerModel.chat())
                                            .toolsFromObject(new Bank())
                                            .build()),
                            GraphAgent.of(
                                    "in_node",
                                    AgentExecutorEx.builder()
                                            .chatModel(ServerModel.chat())
                                            .toolsFromObject(new Bank())
                                            .build()),
                            GraphAgent.of(
                                    "gated",
                                    AgentExecutorEx.builder()
                                            .chatModel(ServerModel.chat())
                                            .toolsFromObject(new Bank())
                                            .approvalOn(
                                                    "pay",
                                                    (node, state) -> InterruptionMetadata.builder(node, state)
                                                            .build())
                                            .build()))
                    .api());
            return team.api();
        } catch (GraphStateException e) {
            throw new AssertionError(e);
        }
    }

    @BeforeEach
    void forget() {
        done.clear();
    }

    private void assertEndsHavingDone(JsonNode run, String... expected) {
        assertThat(team.settled(run).get("status").asText()).isEqualTo("complete");
        assertThat(done).containsExactly(expected);
    }

    @ParameterizedTest
    @ValueSource(strings = {"in_edge", "in_node", "gated"})
    void aStockToolsCallIsRuledEditedAndAskedAboutOnlyOnce(String agent) {
        FakeModel.Script script = model.script(Act.useTools("pay {'amount': 5000}"), Act.say("Done."));
        JsonNode run = team.start(agent, Map.of("message", script.tag()));
        team.yes("ada", Team.idIn(run)).expect(403);
        team.send("fay", Team.idIn(run), "{'value': true, 'arguments': {'amount': 'lots'}}")
                .expect(422);

        String edited = team.edit("fay", Team.idIn(run), "{'value': true, 'arguments': {'amount': 4000}}");
        assertThat(done).isEmpty();
        team.yes("finn", edited).expect(200);

        assertEndsHavingDone(run, "paid 4000");
        assertThat(script.call(1).toolResults()).singleElement().asString().contains("edited", "4000", "paid");
        assertThat(Wait.until(
                        () -> api.as("root")
                                .get("/audit?type=action.completed&run_id="
                                        + run.get("run_id").asText())
                                .get("data"),
                        found -> !found.isEmpty()))
                .map(entry -> entry.get("question_id").asText())
                .containsExactly(edited);
    }

    @ParameterizedTest
    @ValueSource(strings = {"in_edge", "in_node"})
    void aStockToolsCallThatNoRuleHoldsIsMadeAndOneThatIsRefusedIsNot(String agent) {
        FakeModel.Script script = model.script(Act.useTools("pay {'amount': 5}"), Act.say("Done."));
        assertEndsHavingDone(team.start(agent, Map.of("message", script.tag())), "paid 5");
        JsonNode run = team.start(
                agent,
                Map.of(
                        "message",
                        model.script(Act.useTools("pay {'amount': 5000}")).tag()));

        team.send("fay", Team.idIn(run), "{'value': false}").expect(200);

        assertEndsHavingDone(run, "paid 5");
        assertThat(script.call(1).toolResults()).containsExactly("paid");
    }

    @Test
    void argumentsThatOnlyALenientToolCanReadAreHeld() {
        JsonNode run = team.start(
                "in_edge",
                Map.of(
                        "message",
                        model.script(Act.useTools("pay {'amount': 5,}")).tag()));

        assertThat(run.at("/questions/0/rule").asText()).isEqualTo("large-call");
    }

    @Test
    void anUpdateIsAnEditAndTheRulesSeeTheStateThatItsReducerGives() {
        JsonNode run = team.start("invoice", Map.of("total", 600));

        String raised = team.edit("ada", Team.idIn(run), "{'value': {'total': 600}}");

        assertThat(team.question(raised).at("/payload/state/total").asInt()).isEqualTo(1200);
        team.yes("ada", raised).expect(403);
        team.send("fay", raised, "{'value': true, 'comment': 'Fine'}").expect(200);
        team.yes("finn", raised).expect(200);
        assertEndsHavingDone(run, "total 1200 [fay: Fine, finn]");
    }

    @Test
    void anUpdateThatNeedsNobodyElseGoesOnAtOnceAndANoToAnEditEndsTheRun() {
        JsonNode run = team.start("invoice", Map.of("total", 600));
        team.edit("ada", Team.idIn(run), "{'value': {'total': 1}}");
        assertEndsHavingDone(run, "total 601 [ada]");
        done.clear();

        JsonNode refused = team.start("invoice", Map.of("total", 2000));
        team.send("finn", team.edit("fay", Team.idIn(refused), "{'value': {'total': 1}}"), "{'value': false}")
                .expect(200);
        assertEndsHavingDone(refused);
    }

    @Test
    void aRuleThatApprovesSettlesNeitherAReservedQuestionNorAForm() {
        assertThat(List.of("reserved", "tin"))
                .allSatisfy(parcel -> assertThat(team.start("custom", Map.of("message", parcel))
                                .get("status")
                                .asText())
                        .isEqualTo("interrupted"));
    }

    @Test
    void aFormWaitsUntilEnoughPeopleGiveTheSameValues() {
        JsonNode run = team.start("custom", Map.of("message", "gold"));
        String id = Team.idIn(run);

        team.send("fay", id, "{'value': {'street': 'High St', 'floor': 2, 'day': '2027-01-05'}}")
                .expect(200);
        assertThat(team.send("finn", id, "{'value': {'street': 'Low St', 'floor': 2, 'day': '2027-01-05'}}")
                        .expect(200)
                        .get("status")
                        .asText())
                .isEqualTo("open");
        team.send("grace", id, "{'value': {'day': '2027-01-05', 'note': null, 'floor': 2, 'street': 'High St'}}")
                .expect(200);

        assertEndsHavingDone(
                run, "Delivery[street=High St, floor=2, day=2027-01-05, note=Optional.empty] [fay, finn, grace]");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            {'floor': 2, 'day': '2027-01-05'}                           | street
            {'street': 'a', 'floor': 2.5, 'day': '2027-01-05'}          | floor
            {'street': 'a', 'floor': 3000000000, 'day': '2027-01-05'}   | floor
            {'street': 'a', 'floor': 101, 'day': '2027-01-05'}          | No floor is above 100.
            {'street': 'a', 'floor': 2, 'day': '2027-02-30'}            | day
            {'street': 'a', 'floor': 2, 'day': '2027-01-05', 'nte': ''} | nte
            'yes'                                                       | JSON object
            """)
    void aFormsRefusalNamesTheField(String value, String named) {
        String id = Team.idIn(team.start("custom", Map.of("message", "tin")));

        assertThat(team.send("ada", id, "{'value': " + value + "}")
                        .expect(422)
                        .get("detail")
                        .toString())
                .contains(named);
    }

    @Test
    void aChatIsGivenAFormsFieldsAndLinkAndAnswersWithJson() {
        Api ada = api.as("ada");
        String session = ada.session("custom");

        JsonNode asked = ada.turn(session, "tin");
        assertThat(Api.textOf(asked))
                .contains(
                        "day (date)",
                        "note (string, optional)",
                        "/?question=" + asked.at("/questions/0/id").asText());
        assertThat(asked.at("/questions/0/answer_schema/properties/street/description")
                        .asText())
                .isEqualTo("As on the door");
        assertThat(Api.textOf(ada.turn(session, "{\"street\": 1, \"floor\": 2, \"day\": \"2027-01-05\"}")))
                .contains("The field street");
        ada.turn(
                session,
                "```json\n{\"street\": \"High St\", \"floor\": 2, \"day\": \"2027-01-05\", \"note\": \"Ring\"}\n```");

        assertThat(done)
                .containsExactly("Delivery[street=High St, floor=2, day=2027-01-05, note=Optional[Ring]] [ada]");
    }

    @Test
    void anUpdateThatEndsAnInterruptionDoesNotEndItsRule() {
        JsonNode run = team.start("wire", Map.of("amount", 5000));

        String edited = team.edit("chief", Team.idIn(run), "{'value': {'checked': true}}");

        assertThat(done).isEmpty();
        team.yes("ada", edited).expect(403);
        team.yes("finn", edited).expect(200);
        assertEndsHavingDone(run, "wired 5000");
    }

    @Test
    void aNodeThatNoRuleHoldsAsksAgainAfterAnUpdateThatDoesNotSatisfyIt() {
        String again = team.edit("ada", Team.idIn(team.start("wire", Map.of("amount", 5))), "{'value': {'note': 'x'}}");

        assertThat(team.question(again).get("status").asText()).isEqualTo("open");
    }

    @Test
    void aVisitorLearnsNeitherTheRuleNorWhoVotedNorWhy() {
        Api visitor = api.with(Visitors.HEADER, Visitors.newSecret());
        JsonNode run = visitor.settled(visitor.start("invoice", Map.of("total", 5000)));
        String edited = team.edit("fay", Team.idIn(run), "{'value': {'total': 1}, 'comment': 'Looks odd'}");

        String path = "/runs/" + run.get("run_id").asText();
        assertThat(List.of(
                        visitor.get(path + "/state").toString(),
                        visitor.send("GET", path + "/stream", null).text()))
                .allSatisfy(seen -> assertThat(seen)
                        .contains(edited, "\"needs_approver\":true")
                        .doesNotContain("fay", "Looks odd", "finance", "large-total"));
    }
}
