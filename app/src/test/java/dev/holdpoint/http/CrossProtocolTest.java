package dev.holdpoint.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.abort;
import static org.junit.jupiter.params.provider.EnumSource.Mode.EXCLUDE;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.http.ProtocolClient.Pause;
import dev.holdpoint.http.ProtocolClient.Result;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.McpHost;
import dev.holdpoint.rig.Receiver;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** One escalation, asked through each protocol at one replica and answered through each at another. Its effect is a ticket. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class CrossProtocolTest {
    private static final Pattern REFERENCE = Pattern.compile("\\(question ref: (\\w+)\\)");
    private static final String RULES = """
            rules:
              - name: two-approvers
                when: type == "escalation_approval" && payload.summary.contains("reserved")
                approvers: {count: 2}
            """;

    @AutoClose
    private final Rig rig = new Rig(StoreKind.REDIS);

    private final Receiver desk = rig.own(new Receiver());
    private Api first;
    private Api second;
    private Api limited;

    /** A paused run. {@code issue} is in no other. */
    private record Escalation(String issue, Pause pause) {}

    @BeforeAll
    void serve() throws IOException {
        Path rules = Files.writeString(rig.folder().resolve("approvals.yaml"), RULES);
        // Each protocol has a caller of its own name, whose allowance no other case uses.
        String keys = Stream.concat(
                        Stream.of("alice:", "bob:", "carol::approver", "root::admin"),
                        Arrays.stream(ProtocolClient.values()).map(protocol -> protocol + ":"))
                .map(key -> key.replaceFirst("^(\\w+):", "$1:secret-of-$1"))
                .collect(Collectors.joining(","));
        rig.set("HOLDPOINT_API_KEYS", keys)
                .set("HOLDPOINT_APPROVALS", rules.toString())
                .set("HOLDPOINT_TICKET_WEBHOOK", desk.url());
        first = rig.serve().api();
        second = rig.serve().api();
        limited = rig.set("HOLDPOINT_RATE_LIMIT", "1/h")
                .set("HOLDPOINT_MAX_BODY", "4096")
                .serve()
                .api();
    }

    static Stream<Arguments> pairs() {
        return Arrays.stream(ProtocolClient.values())
                .filter(asker -> asker != ProtocolClient.INBOX)
                .flatMap(
                        asker -> Arrays.stream(ProtocolClient.values()).map(answerer -> Arguments.of(asker, answerer)));
    }

    @ParameterizedTest(name = "asked on {0}, answered on {1}")
    @MethodSource("pairs")
    void anApprovalCountsOnce(ProtocolClient asker, ProtocolClient answerer) {
        Api owner = second.as("alice");
        Escalation escalation = escalate(asker, first.as("alice"), "");
        assertStillOpen(escalation);
        answerer.whyNot(asker).ifPresent(reason -> {
            assertThat(escalation.pause().reference()).as(reason).isEmpty();
            abort(reason);
        });

        expect(200, answerer.approve(owner, escalation.pause()));
        String ticket = ticketOf(escalation);
        String history = "/runs/" + escalation.pause().run() + "/history";
        JsonNode steps = owner.get(history);

        assertLate(answerer, answerer.approve(owner, escalation.pause()), ticket);
        if (asker != answerer) assertLate(asker, asker.approve(first.as("alice"), escalation.pause()), ticket);
        assertThat(ticketOf(escalation)).isEqualTo(ticket);
        assertThat(owner.get(history)).isEqualTo(steps);
        assertThat(newest(owner, "/runs?limit=1").get("id").asText())
                .isEqualTo(escalation.pause().run());
        assertThat(question(escalation).get("answered_by").asText()).isEqualTo("alice");
    }

    @ParameterizedTest
    @EnumSource(mode = EXCLUDE, names = "INBOX")
    void answersThatArriveTogetherOpenOneTicket(ProtocolClient asker) {
        Escalation escalation = escalate(asker, first.as("alice"), "");
        List<ProtocolClient> answerers = Arrays.stream(ProtocolClient.values())
                .filter(answerer -> answerer.whyNot(asker).isEmpty())
                .toList();
        assertThat(Api.together(
                        answerers.size(),
                        i -> answerers.get(i).approve((i % 2 == 0 ? first : second).as("alice"), escalation.pause())))
                .allMatch(result -> result.status() == 200 || result.status() == 409);
        ticketOf(escalation);
    }

    @ParameterizedTest
    @EnumSource
    void signInOriginsAndOwnersHold(ProtocolClient protocol) {
        Escalation escalation = escalate(askerFor(protocol), first.as("alice"), "");
        Api owner = second.as("alice");
        Map.of(second, 401, second.as("nobody"), 401, owner.with("Origin", "https://elsewhere.example"), 403)
                .forEach((caller, status) -> {
                    expect(status, protocol.approve(caller, escalation.pause()));
                    expect(status, askerFor(protocol).report(caller, "An outage"));
                });
        for (Api other : List.of(second.as("bob"), owner.with("x-agent-user-id", "someone")))
            assertHidden(protocol, protocol.approve(other, escalation.pause()), escalation);
        assertStillOpen(escalation);

        expect(200, protocol.approve(owner, escalation.pause()));
        ticketOf(escalation);
        assertHidden(protocol, protocol.approve(second.as("bob"), escalation.pause()), escalation);
    }

    @ParameterizedTest
    @EnumSource
    void aRuleHolds(ProtocolClient protocol) {
        Escalation escalation = escalate(askerFor(protocol), first.as("alice"), "reserved");
        Result owners = protocol.approve(second.as("alice"), escalation.pause());
        // A chat is told that the question waits, where /runs refuses.
        assertThat(owners.status()).as(owners.text()).isIn(200, 403);
        assertThat(question(escalation).get("votes")).isEmpty();

        expect(200, ProtocolClient.INBOX.approve(second.as("carol"), escalation.pause()));
        for (String name : List.of("alice", "carol")) protocol.approve(second.as(name), escalation.pause());
        assertThat(question(escalation).get("votes")).hasSize(1);
        assertStillOpen(escalation);

        expect(200, ProtocolClient.INBOX.approve(first.as("root"), escalation.pause()));
        ticketOf(escalation);
    }

    @ParameterizedTest
    @EnumSource
    void limitsHold(ProtocolClient protocol) {
        Api caller = limited.as(protocol.name());
        ProtocolClient asker = askerFor(protocol);
        expect(413, asker.report(caller, "x".repeat(5_000)));
        Escalation escalation = escalate(asker, caller, "");
        expect(429, asker.report(caller, "An outage"));
        expect(429, protocol.approve(caller, escalation.pause()));
        assertStillOpen(escalation);
    }

    @ParameterizedTest
    @EnumSource
    void deletingTheThreadLeavesALateAnswerNothingToStart(ProtocolClient protocol) {
        Api owner = second.as("alice");
        Escalation escalation = escalate(askerFor(protocol), first.as("alice"), "");
        owner.send("DELETE", "/sessions/" + escalation.pause().thread(), null).expect(200);
        JsonNode newestRun = newest(owner, "/runs?limit=1").path("id");
        Result late = protocol.approve(owner, escalation.pause());
        assertThat(newest(owner, "/runs?limit=1").path("id")).isEqualTo(newestRun);
        assertHidden(protocol, late, escalation);
        assertThat(tickets(escalation)).isEmpty();
    }

    /** A yes that comes with a change must not approve the unchanged request. */
    @ParameterizedTest
    @ValueSource(strings = {"arguments", "editedArgs", "update"})
    void editsThatCannotBeMadeApproveNothing(String field) {
        Api owner = second.as("alice");
        Escalation escalation = escalate(ProtocolClient.RUNS, first.as("alice"), "");
        Pause pause = escalation.pause();
        String edit = "'" + field + "': {'severity': 'low'}";
        owner.send("POST", "/runs/" + pause.run() + "/resume", Api.json("{'resume_value': true, " + edit + "}"))
                .expect(422);

        String content = "{'approved': true, " + edit + "}";
        owner.send(
                "POST",
                "/agui/support_agent",
                Api.json(
                        "{'threadId': '%s', 'runId': '1', 'messages': [],"
                                + " 'resume': [{'interruptId': '%s', 'status': 'resolved', 'payload': %s}]}",
                        pause.thread(), pause.question(), Api.json(content)));
        assertStillOpen(escalation);

        McpHost.connect(owner, "2025-11-25", McpHost.ELICITS).respond(pause.question(), McpHost.accept(content));
        McpHost modern = McpHost.connect(owner, McpHost.MODERN, McpHost.ELICITS);
        modern.send(modern.retry("support_agent", pause.run(), pause.question(), McpHost.accept(content)));
        assertStillOpen(escalation);
    }

    private static ProtocolClient askerFor(ProtocolClient protocol) {
        return protocol == ProtocolClient.INBOX ? ProtocolClient.RUNS : protocol;
    }

    private Escalation escalate(ProtocolClient asker, Api owner, String remark) {
        String issue = "An outage " + UUID.randomUUID() + remark;
        String shown = expect(200, asker.report(owner, issue));
        JsonNode question = newest(owner, "/questions?order=desc&limit=1");
        assertThat(question.toString()).contains(issue);
        String id = question.get("id").asText();
        String run = question.get("run_id").asText();
        Optional<String> reference =
                REFERENCE.matcher(shown).results().map(found -> found.group(1)).findFirst();
        assertThat(shown).contains(issue, reference.orElse(id));
        return new Escalation(
                issue, new Pause(id, run, owner.state(run).get("thread_id").asText(), reference));
    }

    private void assertStillOpen(Escalation escalation) {
        assertThat(question(escalation).get("status").asText()).isEqualTo("open");
        assertThat(tickets(escalation)).isEmpty();
    }

    /** Waits for the run's end, and requires that it opened exactly one ticket. */
    private String ticketOf(Escalation escalation) {
        JsonNode state = first.as("root").settled(escalation.pause().run());
        String ticket = state.at("/state_values/ticket_id").asText();
        assertThat(tickets(escalation)).as(state.toString()).containsExactly(ticket);
        return ticket;
    }

    private static void assertLate(ProtocolClient protocol, Result result, String ticket) {
        switch (protocol.late) {
            case CONFLICT -> expect(409, result);
            case NOTICE -> assertThat(expect(200, result)).contains("is settled");
            case OUTCOME -> assertThat(expect(200, result)).contains(ticket);
        }
    }

    private static void assertHidden(ProtocolClient protocol, Result result, Escalation escalation) {
        assertThat(result.text()).doesNotContain(escalation.issue(), "TKT-", "alice");
        switch (protocol) {
            case RESPONSES, RESPONSES_SOCKET ->
                assertThat(expect(400, result)).contains("No function call or question has the id");
            case CHAT_COMPLETIONS -> assertThat(expect(200, result)).contains("not known here");
            case AG_UI -> assertThat(expect(200, result)).contains("no longer exists");
            case MCP_2026 -> assertThat(expect(200, result)).contains("\"isError\":true");
            default -> expect(404, result);
        }
    }

    private List<String> tickets(Escalation escalation) {
        return desk.received().stream()
                .filter(sent -> sent.text().contains(escalation.issue()))
                .map(sent -> sent.json().get("id").asText())
                .toList();
    }

    private JsonNode question(Escalation escalation) {
        return first.as("root").get("/questions/" + escalation.pause().question());
    }

    private static JsonNode newest(Api api, String list) {
        return api.get(list).at("/data/0");
    }

    private static String expect(int status, Result result) {
        assertThat(result.status()).as(result.text()).isEqualTo(status);
        return result.text();
    }
}
