package dev.holdpoint.store;

import static dev.holdpoint.rig.Api.json;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Ledger;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Writes samples of the current format for {@link StoredDataTest} and {@link StoredTeamTest}. Run it by name, once,
 * before the format is released. The samples of a released format are never written again.
 */
class StoredDataSample {
    @ParameterizedTest
    @EnumSource(names = {"SQLITE", "REDIS"})
    void write(StoreKind store) throws Exception {
        var sample = new StoredSample(Format.CURRENT, StoredSample.RUNS, store);
        try (var rig = StoredSample.keepingEverything(new Rig(store))) {
            Rig.Local local = rig.serve(Ledger.agent());
            sample.writeManifest(fill(local.api(), rig.model()));
            local.server().close();
            sample.copyFrom(rig);
        }
    }

    /** The runs go on after the copy is taken, to record the calls that a later release must make from it. */
    @ParameterizedTest
    @EnumSource(names = {"SQLITE", "REDIS"})
    void writePausedAgents(StoreKind store) throws Exception {
        var sample = new StoredSample(Format.CURRENT, StoredSample.PAUSED_AGENTS, store);
        try (var rig = StoredSample.keepingEverything(new Rig(store))) {
            var agents = new PausedAgents(rig);
            Rig.Local local = rig.serve();
            ObjectNode manifest = agents.pause(local.api());
            for (String run : PausedAgents.RUNS) {
                String path = "/runs/" + manifest.get(run).asText() + "/state";
                manifest.withObjectProperty("reads").set(path, local.api().get(path));
            }
            local.server().close();
            sample.copyFrom(rig);
            sample.writeManifest(
                    manifest.set("calls", agents.approve(rig.serve().api(), manifest)));
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"SQLITE", "REDIS"})
    void writeTeam(StoreKind store) throws Exception {
        var sample = new StoredSample(Format.CURRENT, StoredSample.TEAM, store);
        try (var rig = StoredSample.keepingEverything(new Rig(store))) {
            sample.writeManifest(TeamHistory.play(rig));
            sample.copyFrom(rig);
        }
    }

    private static ObjectNode fill(Api api, FakeModel model) {
        String finished = api.report("An outage");
        api.answer(finished, "yes");
        api.post("/runs/" + finished + "/feedback", json("{'score': 1, 'comment': 'quick'}"));
        String session = api.session("code_review");
        String review = api.turn(session, "x = 1").get("id").asText();
        String clarification = api.report("Something vague");
        String failed = api.review(model.script(Act.refuse(400, "", "no")).tag());
        List.of(clarification, failed).forEach(api::settled);
        JsonNode response = api.with("Idempotency-Key", "sample").respond(StoredDataTest.REQUEST);
        String graph = api.start("ledger", Map.of("memo", "m".repeat(33_000)));
        api.settled(graph);
        String pictures = api.post(
                        "/conversations",
                        json(
                                "{'items': [{'role': 'user', 'content': [{'type': 'input_image', 'image_url': 'data:image/png;base64,%s'}]}]}",
                                "A".repeat(9_000)))
                .get("id")
                .asText();
        FakeModel.Script held = model.script(Act.hold("half", ""));
        String running = api.review(held.tag());
        held.call(0);

        ObjectNode manifest = Json.object()
                .put("session", session)
                .put("clarification", clarification)
                .put("failed", failed)
                .put("running", running)
                .put("graph", graph)
                .set("response", response);
        Stream.concat(
                        Stream.of(finished, review, clarification, failed)
                                .flatMap(run -> Stream.of("state", "history", "feedback")
                                        .map(view -> "/runs/" + run + "/" + view)),
                        Stream.of(
                                "/sessions/" + session,
                                "/responses/" + response.get("id").asText(),
                                "/conversations/sample/items",
                                "/conversations/" + pictures + "/items",
                                "/runs?status=complete"))
                .forEach(path -> manifest.withObjectProperty("reads").set(path, api.get(path)));
        return manifest;
    }
}
