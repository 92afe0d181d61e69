package dev.holdpoint.cli;

import static dev.holdpoint.rig.Api.textOf;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Frames;
import dev.holdpoint.rig.Receiver;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class RestartIT {
    @ParameterizedTest
    @EnumSource
    void aPauseAModelCallAnEffectAndAScheduleAllOutliveKillNine(StoreKind store) throws Exception {
        try (var rig = new Rig(store)) {
            Receiver desk = rig.own(new Receiver()).answering(Receiver.SILENCE);
            Rig.Forked first = rig.set("HOLDPOINT_LEASE", "2s")
                    .set("HOLDPOINT_TICKET_WEBHOOK", desk.url())
                    .fork();

            FakeModel.Script triage = rig.model().script();
            String session = first.api().session("support_agent");
            first.api().turn(session, "An outage " + triage.tag());

            FakeModel.Script slow = rig.model().script(Act.hold("half a rev", ""));
            String review = first.api()
                    .post(
                            "/runs",
                            Api.json(
                                    "{'graph_id': 'code_review', 'input': {'code_snippet': '%s'}, 'metadata': {'order': 17}}",
                                    slow.tag()))
                    .get("run_id")
                    .asText();
            try (Frames stream = first.api().stream("/runs/" + review + "/stream")) {
                stream.untilText("half a rev");
            }

            String escalation = first.api().report("An outage");
            first.api().settled(escalation);
            first.api().resume(escalation, "yes").expect(200);
            desk.await(1);

            FakeModel.Script ticks = rig.model().script(Act.hold("half a tick", ""), Act.hold("", "A whole tick."));
            String schedule = first.api()
                    .post(
                            "/schedules",
                            Api.json(
                                    "{'graph_id': 'assistant', 'input': {'message': '%s'}, 'every': '1s'}",
                                    ticks.tag()))
                    .get("id")
                    .asText();
            ticks.call(0);

            first.process().kill();
            Api api = rig.fork().api();

            String ticket =
                    api.settled(escalation).at("/state_values/ticket_id").asText();
            List<Receiver.Received> sent = desk.received();
            assertThat(sent).hasSize(2).allMatch(request -> request.text().contains(ticket));
            assertThat(sent.getLast().headers().get("Idempotency-Key"))
                    .isEqualTo(sent.getFirst().headers().get("Idempotency-Key"));

            JsonNode reviewed = api.settled(review);
            assertThat(reviewed.at("/interrupt_payload/review").asText()).isEqualTo(Act.USUAL_TEXT);
            assertThat(reviewed.toString()).doesNotContain("half a rev");
            assertThat(Frames.kinds(api.stream("/runs/" + review + "/stream").all()))
                    .containsOnlyOnce("restarted");

            assertThat(reviewed.get("metadata")).isEqualTo(Api.json("{'order': 17}"));
            String since =
                    "&owner=anonymous&since=" + reviewed.get("created_at").asText();
            assertThat(found(api, "/runs?metadata.order=17&status=interrupted" + since))
                    .containsExactly(review);
            assertThat(found(api, "/runs?metadata.order=17&status=running")).isEmpty();
            assertThat(found(api, "/questions?metadata.order=17" + since)).containsExactly(review);
            assertThat(found(api, "/questions?metadata.user_name=Ada&status=open"))
                    .hasSize(1);

            String context = "/questions/"
                    + api.get("/questions?metadata.user_name=Ada")
                            .at("/data/0/id")
                            .asText() + "/context";
            assertThat(Api.each(api.get(context).get("messages"), "content")).contains("An outage " + triage.tag());

            assertThat(textOf(api.turn(session, "yes"))).contains("TKT-");
            assertThat(triage.calls()).hasSize(3);

            ticks.call(1);
            Wait.until(() -> api.get("/schedules/" + schedule)
                    .at("/last_tick/outcome")
                    .asText()
                    .equals("skipped"));
            String runsOfSchedule = "/runs?schedule_id=" + schedule;
            assertThat(api.get(runsOfSchedule).get("data"))
                    .as("the run that the kill cut short goes on alone")
                    .hasSize(1);
            ticks.call(1).release();
            Wait.until(() -> api.get(runsOfSchedule).get("data").size() > 1);
        }
    }

    private static List<String> found(Api api, String list) {
        return Api.each(api.get(list).get("data"), "run_id");
    }
}
