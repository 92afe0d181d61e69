package dev.holdpoint.tools;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Tracker;
import dev.holdpoint.rig.Wait;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ToolCrashIT {
    @ParameterizedTest
    @EnumSource(names = {"SQLITE", "REDIS"})
    void afterAKillOnlyAReadIsRepeatedUnasked(StoreKind store) throws Exception {
        try (var rig = new Rig(store)) {
            Tracker tracker = rig.own(new Tracker("/mcp")).start();
            Rig.Forked first = rig.set("HOLDPOINT_LEASE", "2s")
                    .set("TRACKER_URL", tracker.url())
                    .file("triage.yaml", """
                    name: triage
                    instructions: Keep the tracker tidy.
                    tools:
                      - {type: mcp, server_label: tracker, server_url: "${TRACKER_URL}", require_approval: {never: [get_issue]}}
                    """)
                    .fork();
            FakeModel.Script waiting = rig.model().script(Act.useTools("close_issue {'id':'later'}"));
            String paused = first.api().start("triage", Map.of("message", waiting.tag()));
            first.api().settled(paused);
            FakeModel.Script reading = rig.model().script(Act.useTools("get_issue {'id':'slow'}"));
            String read = first.api().start("triage", Map.of("message", reading.tag()));
            FakeModel.Script writing =
                    rig.model().script(Act.useTools("get_issue {'id':'quick'}", "close_issue {'id':'slow'}"));
            String write = first.api().start("triage", Map.of("message", writing.tag()));
            first.api().settled(write);
            first.api().resume(write, "yes").expect(200);
            Wait.until(() -> tracker.calls().size() == 3);

            first.process().kill();
            tracker.release();
            Api api = rig.fork().api();

            assertThat(api.settled(read).get("status").asText()).isEqualTo("complete");
            assertThat(api.settled(write).toString())
                    .contains("effect_unconfirmed", "on tracker with {\\\"id\\\":\\\"slow\\\"}");
            assertThat(api.answer(write, "no").get("status").asText()).isEqualTo("complete");
            assertThat(writing.call(1).toolResults())
                    .contains("quick open")
                    .anyMatch(result -> result.contains("may not have happened"));
            assertThat(api.answer(paused, "yes").get("status").asText()).isEqualTo("complete");
            assertThat(tracker.calls())
                    .containsExactlyInAnyOrder(
                            "get_issue slow",
                            "get_issue slow",
                            "get_issue quick",
                            "close_issue slow",
                            "close_issue later");
        }
    }

    @Test
    void whatAnApproverAllowedOnceOnlyAnApproverMayRepeat() throws Exception {
        try (var rig = new Rig(StoreKind.SQLITE)) {
            Tracker tracker = rig.own(new Tracker("/mcp")).start();
            Rig.Forked first = rig.withTeam()
                    .set("HOLDPOINT_NEEDS_APPROVER", "tool_approval")
                    .file(
                            "triage.yaml",
                            "{name: triage, instructions: Tidy., tools: [{type: mcp, server_label: tracker, server_url: '"
                                    + tracker.url() + "'}]}")
                    .fork();
            String run = first.api()
                    .as("alice")
                    .start(
                            "triage",
                            Map.of(
                                    "message",
                                    rig.model()
                                            .script(Act.useTools("close_issue {'id':'slow'}"))
                                            .tag()));
            first.api().as("alice").settled(run);
            approve(first.api());
            Wait.until(() -> tracker.calls().size() == 1);

            first.process().kill();
            tracker.release();
            Api api = rig.fork().api();

            api.as("alice").settled(run);
            api.as("alice").resume(run, "yes").expect(403);
            approve(api);
            assertThat(api.as("alice").settled(run).get("status").asText()).isEqualTo("complete");
            assertThat(tracker.calls()).hasSize(2);
        }
    }

    private static void approve(Api api) {
        Api carol = api.as("carol");
        carol.post(
                "/questions/"
                        + carol.get("/questions?status=open").at("/data/0/id").asText() + "/answer",
                Map.of("value", true));
    }
}
