package dev.holdpoint.worker;

import static dev.holdpoint.rig.Api.each;
import static dev.holdpoint.rig.Api.json;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.repository.StoredText;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.ModelCall;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import dev.holdpoint.store.Store;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ParallelCrashIT {
    private static final String SECRET = "hunter2-of-the-database";
    private static final Map<String, String> REPLIES = Map.of(
            "Triage",
                    "{'suspected_root_causes':[],'immediate_actions':[],'missing_information':[],'runbook_alignment':{'matched_steps':[],'gaps':[]}}",
            "Summary", "{'what_happened':'It broke','current_status':'ongoing'}",
            "Comms", "{'slack_update':'a','stakeholder_update':'b'}",
            "Report", "{'timeline':[],'customer_impact':'UNKNOWN','prevention_actions':[]}");

    private static String asked(ModelCall call) {
        return call.body().at("/response_format/json_schema/name").asText();
    }

    @ParameterizedTest
    @EnumSource(names = {"SQLITE", "REDIS"})
    void aKillRepeatsOnlyTheUnfinishedSpecialistAndNoSecretIsStored(StoreKind store) throws Exception {
        try (var rig = new Rig(store)) {
            var held = new AtomicBoolean();
            Act act = call -> {
                if (asked(call).equals("Comms") && !held.getAndSet(true)) call.holdInSilence();
                Act.say(REPLIES.get(asked(call)).replace('\'', '"')).perform(call);
            };
            FakeModel.Script script = rig.model().script(act, act, act, act, act);
            Rig.Forked first = rig.set("HOLDPOINT_LEASE", "2s").fork();
            String envelope = Json.text(Map.of(
                    "title",
                    script.tag(),
                    "logs",
                    List.of(Map.of("lines", List.of("postgres://app:" + SECRET + "@db")))));
            String run = first.api()
                    .post(
                            "/responses",
                            Map.of(
                                    "model",
                                    "oncall_copilot",
                                    "input",
                                    envelope,
                                    "background",
                                    true,
                                    "metadata",
                                    Map.of("note", "password=" + SECRET)))
                    .get("run_id")
                    .asText();
            Wait.until(
                    () -> held.get() && first.api().state(run).get("next_nodes").equals(json("['comms']")));
            first.process().kill();

            Api api = rig.fork().api();
            JsonNode reply = Json.parse(api.settled(run).get("output").asText()).orElseThrow();
            assertThat(reply.at("/summary/current_status").asText()).isEqualTo("ONGOING");
            assertThat(reply.get("failures")).isEmpty();
            assertThat(script.calls())
                    .map(ParallelCrashIT::asked)
                    .containsExactlyInAnyOrder("Triage", "Summary", "Comms", "Comms", "Report");
            JsonNode steps = api.get("/runs/" + run + "/history").get("data");
            assertThat(each(steps, "node"))
                    .containsExactlyInAnyOrder("triage", "summary", "comms", "post_incident_report", "merge");
            assertThat(steps.at("/0/usage/input_tokens").asInt()).isEqualTo(ModelCall.INPUT_TOKENS);
            assertThat(api.get("/agents/oncall_copilot").get("edges"))
                    .contains(json("{'from': 'comms', 'to': 'merge', 'when': null}"));

            assertThat(script.call(0).body().toString()).contains("app:[REDACTED]@db");
            try (Stream<Path> files = Files.walk(rig.dataFolder().getParent())) {
                var stored = new StringBuilder();
                for (Path file : files.filter(Files::isRegularFile).toList())
                    stored.append(Files.readString(file, StandardCharsets.ISO_8859_1));
                assertThat(stored.toString()).contains("app:[REDACTED]@db").doesNotContain(SECRET);
            }
            try (Store opened = rig.readStore()) {
                assertThat(StoredText.of(opened).find(SECRET)).isEmpty();
            }
        }
    }
}
