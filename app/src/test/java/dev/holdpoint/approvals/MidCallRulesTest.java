package dev.holdpoint.approvals;

import static dev.holdpoint.approvals.Team.idIn;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Who may answer what an MCP tool asks after its call was approved. */
class MidCallRulesTest {
    private static final String SERVER = """
            const send = (message) => console.log(JSON.stringify({ jsonrpc: "2.0", ...message }));
            require("readline").createInterface({ input: process.stdin }).on("line", (line) => {
              const { id, method, params, result } = JSON.parse(line);
              if (id === undefined) return;
              if (!method) return send({ id: Number(id.slice(3)), result: { content: [{ type: "text", text: JSON.stringify(result) }] } });
              if (method === "initialize") return send({ id, result: { protocolVersion: "2025-11-25", capabilities: { tools: {} }, serverInfo: { name: "bank", version: "1" } } });
              if (method === "tools/list") return send({ id, result: { tools: [{ name: "pay", inputSchema: { type: "object" } }] } });
              if (method !== "tools/call") return send({ id, error: { code: -32601, message: "Not found" } });
              require("fs").appendFileSync(process.argv[2], "pay\\n");
              const { pages, form } = params.arguments;
              if (form) return send({ id: "ask" + id, method: "elicitation/create", params: { message: "How much?", requestedSchema: form } });
              const elicitations = pages.map((page) => ({ mode: "url", elicitationId: page, url: "https://pay.example.com/" + page, message: "Sign in." }));
              send({ id, error: { code: -32042, message: "Sign in", data: { elicitations } } });
            });
            """;
    private static final String QUORUM =
            "rules: [{name: large, when: 'tool == \"pay\"', approvers: {groups: [finance], count: 2}}]";
    private static final String APPROVING = "rules: [{name: all, when: 'true', approve: true}]";

    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    @TempDir
    private Path folder;

    private Team team;
    private FakeModel.Script script;

    private void serve(String rules) {
        team = new Team(Team.under(rig, rules)
                .file("server.cjs", SERVER)
                .file("clerk.yaml", """
                        name: clerk
                        instructions: Help.
                        tools: [{type: mcp, server_label: bank, command: node, args: [server.cjs, '%s']}]
                        """.formatted(folder.resolve("journal")))
                .serve()
                .api());
    }

    private JsonNode pay(String arguments) {
        script = rig.model().script(Act.useTools("pay " + arguments));
        return team.start("clerk", Map.of("message", script.tag()));
    }

    private JsonNode approve(JsonNode run, String... people) {
        for (String name : people) team.yes(name, idIn(run)).expect(200);
        return team.settled(run);
    }

    private List<String> calls() throws IOException {
        return Files.readAllLines(folder.resolve("journal"));
    }

    private static String promptIn(JsonNode run) {
        return run.at("/questions/0/prompt").asText();
    }

    @Test
    void eachResendNeedsTheQuorumThatApprovedTheCall() throws IOException {
        serve(QUORUM);
        JsonNode run = approve(pay("{'pages':['a'],'amount':5000}"), "fay", "finn");

        for (int sent = 1; sent <= 2; sent++) {
            team.yes("ada", idIn(run)).expect(403);
            assertThat(promptIn(run)).contains("sends the whole call again", "\"amount\":5000");
            assertThat(idIn(approve(run, "fay"))).isEqualTo(idIn(run));
            assertThat(calls()).hasSize(sent);
            run = approve(run, "finn");
        }
        team.send("fay", idIn(run), "{'value': false}").expect(200);

        assertThat(team.settled(run).get("status").asText()).isEqualTo("complete");
        assertThat(calls()).hasSize(3);
    }

    @Test
    void aReservedCallsResendAndFormAreReservedToo() throws IOException {
        rig.set("HOLDPOINT_NEEDS_APPROVER", "tool_approval");
        serve(APPROVING);

        JsonNode form = approve(pay("{'form':{'type':'object','properties':{'amount':{'type':'number'}}}}"), "bo");
        team.send("ada", idIn(form), "{'value': {'amount': 9000}}").expect(403);
        team.send("bo", idIn(form), "{'value': {'amount': 9}}").expect(200);
        team.settled(form);

        JsonNode resend = approve(pay("{'pages':['a']}"), "bo");
        team.yes("ada", idIn(resend)).expect(403);
        approve(resend, "bo");
        assertThat(calls()).hasSize(3);
    }

    @Test
    void onlyTheLastOfSeveralVisitsResendsAndANoEndsTheQuestions() throws IOException {
        serve(APPROVING);
        JsonNode first = pay("{'pages':['a','b']}");
        assertThat(promptIn(first)).contains("example.com/a").doesNotContain("again");

        JsonNode last = approve(first, "ada");
        assertThat(promptIn(last)).contains("example.com/b", "sends the whole call again");
        assertThat(calls()).hasSize(1);
        team.send("ada", idIn(approve(last, "ada")), "{'value': false}").expect(200);

        assertThat(team.settled(first).get("status").asText()).isEqualTo("complete");
        assertThat(calls()).hasSize(2);
    }

    @Test
    void aFormKeepsItsDefinitionsAndOneThatNoAnswerFitsEndsTheCall() {
        serve(APPROVING);
        JsonNode run = pay(
                "{'form':{'type':'object','properties':{'size':{'$ref':'#/$defs/Size'}},'$defs':{'Size':{'enum':['S','L']}}}}");
        team.send("ada", idIn(run), "{'value': {'size': 'M'}}").expect(422);
        team.send("ada", idIn(run), "{'value': {'size': 'L'}}").expect(200);
        team.settled(run);
        assertThat(script.call(1).toolResults()).singleElement().asString().contains("\"size\":\"L\"");

        run = pay("{'form':{'type':'object','properties':{'code':{'type':'string','pattern':'(?P<digits>[0-9]+)'}}}}");

        assertThat(run.get("status").asText()).isEqualTo("complete");
        assertThat(script.call(1).toolResults()).singleElement().asString().contains("schema is not valid");
    }
}
