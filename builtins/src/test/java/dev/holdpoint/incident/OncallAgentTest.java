package dev.holdpoint.incident;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.Model;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.json.Json;
import dev.holdpoint.testing.ScriptedModel;
import dev.holdpoint.testing.TestRun;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class OncallAgentTest {
    private static final OncallAgent AGENT = new OncallAgent();

    private static JsonNode reply(TestRun run) {
        return Json.parse(run.said().getLast()).orElseThrow();
    }

    private static Incident read(String message) {
        return TestRun.chat(AGENT, TestRun.offline(AGENT), message)
                .value(OncallAgent.INCIDENT)
                .orElseThrow();
    }

    @Test
    void aTitleAloneGivesEverySectionAndNoGuess() {
        JsonNode reply = reply(TestRun.start(AGENT, TestRun.offline(AGENT), Map.of("title", "Logins fail")));
        assertThat(reply.fieldNames())
                .toIterable()
                .contains(
                        "suspected_root_causes",
                        "immediate_actions",
                        "missing_information",
                        "runbook_alignment",
                        "summary",
                        "comms",
                        "post_incident_report");
        assertThat(Stream.of(
                                "/severity",
                                "/incident_id",
                                "/summary/current_status",
                                "/suspected_root_causes/0/hypothesis",
                                "/post_incident_report/customer_impact")
                        .map(path -> reply.at(path).asText()))
                .containsOnly("UNKNOWN");
        assertThat(reply.at("/immediate_actions/0/priority").asText()).isEqualTo("P1");
    }

    @Test
    void anEnvelopeIsReadAsPeopleWriteIt() {
        Incident incident = read(
                "\uFEFF```json\r\n{\"Title\": \" Slow \", \"incidentId\": 7, \"severity\": \"sev-2\", \"more\": 1, \"alerts\": [\"Latency\"],"
                        + " \"logs\": {\"source\": \"api\", \"lines\": \"a\\r\\nb\"}, \"constraints\": {\"password\": \"hunter2\"}}\r\n```");
        assertThat(List.of(
                        incident.title(),
                        incident.incidentId(),
                        incident.severity(),
                        incident.alerts().getFirst().name()))
                .containsExactly("Slow", "7", "SEV2", "Latency");
        assertThat(incident.logs()).containsExactly(new Incident.Log("api", List.of("a", "b")));
        assertThat(incident.constraints()).doesNotContain("hunter2");
        assertThat(read("Sev 1: all down\nERROR no route").severity()).isEqualTo("SEV1");
        assertThat(read("{\"status\": 500}").title()).isEqualTo("{\"status\":500}");
    }

    @Test
    void nothingThatWasSentIsDroppedInSilence() {
        String sent =
                "{'title':'x','service':'cart','alerts':[{'labels':{'job':'node'}}],'metrics':[{'value':4200}],'logs':[{'message':'boom'},{'api':['bang']}]}";
        assertThat(read(sent.replace('\'', '"')).toString()).contains("cart", "node", "4200", "boom", "bang");
        assertThat(read("Down\nWe rolled back.\n" + "INFO fine\n".repeat(5_000) + "x".repeat(30_000)
                                + " ERROR disk full")
                        .toString())
                .contains("We rolled back.", "ERROR disk full");
    }

    @Test
    void aFaultyEnvelopeNamesItsField() {
        assertThatThrownBy(() -> read("{\"severity\": \"SEV1\"}")).hasMessageStartingWith("title is required");
        assertThatThrownBy(() -> read("{\"title\": \"x\", \"severity\": \"SEV9\"}"))
                .hasMessageStartingWith("severity must be");
        assertThatThrownBy(() -> read("{\"title\": \"x\", \"alerts\": [7]}")).hasMessageStartingWith("alerts must be");
    }

    @Test
    void longLogsKeepARareErrorAmongAFloodAndSaySo() {
        var lines = new ArrayList<>(IntStream.range(0, 20_000)
                .mapToObj(i -> (i % 2 == 0 ? "ERROR timeout on request " : "INFO served request ") + i)
                .toList());
        lines.addAll(10_000, List.of("INFO rotating the certificate", "java.security.CertificateException: expired"));
        TestRun run = TestRun.start(
                AGENT,
                TestRun.offline(AGENT),
                Map.of("title", "x", "logs", List.of(Map.of("source", "api", "lines", lines))));
        String kept = String.join(
                "\n",
                run.value(OncallAgent.INCIDENT).orElseThrow().logs().getFirst().lines());
        assertThat(kept)
                .contains("rotating the certificate", "CertificateException", "left out")
                .hasSizeLessThan(LogBudget.CHARACTERS * 3 / 2);
        assertThat(reply(run).at("/notes/0").asText()).contains("trimmed", "of 20002 lines");
    }

    @Test
    void oneFailureLeavesTheOtherThreeAndFourFailTheRun() {
        Model offline = TestRun.offline(AGENT);
        var misfit = new ScriptedModel().on("summary", "{\"what_happened\": \"x\", \"current_status\": \"FINE\"}");
        JsonNode reply = reply(TestRun.chat(
                AGENT,
                (step, prompt, listener) -> (step.equals("summary") ? misfit : offline).call(step, prompt, listener),
                "Down"));
        assertThat(reply.fieldNames())
                .toIterable()
                .contains("immediate_actions", "comms", "post_incident_report")
                .doesNotContain("summary");
        assertThat(reply.get("failures"))
                .singleElement()
                .asString()
                .contains("summary", "invalid_model_reply", "current_status");
        assertThat(TestRun.chat(AGENT, new ScriptedModel(), "Down").failure()).hasMessageContaining("All four");
    }

    @Test
    void eachRetryAfterFourFailuresConsultsAllFourOnceMore() {
        var calls = new AtomicInteger();
        Model offline = TestRun.offline(AGENT);
        TestRun run = TestRun.chat(
                AGENT,
                (step, prompt, listener) -> {
                    if (calls.incrementAndGet() <= 8) throw new RunFailure("model_unavailable", "No model.");
                    return offline.call(step, prompt, listener);
                },
                "Down");
        assertThat(run.failure()).hasMessageContaining("All four");
        assertThat(calls).hasValue(4);

        assertThat(run.retry().failure()).hasMessageContaining("All four");
        assertThat(calls).hasValue(8);

        assertThat(reply(run.retry()).get("failures")).isEmpty();
        assertThat(calls).hasValue(12);
        assertThat(run.state().get("summary").has("what_happened")).isTrue();
    }
}
