package dev.holdpoint.http.runs;

import static dev.holdpoint.rig.Api.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Frames;
import dev.holdpoint.rig.OnBothStores;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class RunStreamTest extends OnBothStores {
    @Override
    protected Api serve() {
        return rig.set("SSE_KEEPALIVE_INTERVAL", "50ms").serve().api();
    }

    private Frames follow(String run) {
        return api.stream("/runs/" + run + "/stream");
    }

    private static List<String> outline(List<Frames.Frame> frames) {
        return frames.stream()
                .filter(frame -> frame.id() != null)
                .map(frame ->
                        (frame.kind() + " " + frame.data().at("/data/node").asText()).strip())
                .distinct()
                .toList();
    }

    private static String text(List<Frames.Frame> frames) {
        return frames.stream()
                .map(frame -> frame.data().at("/data/content").asText())
                .collect(Collectors.joining());
    }

    @Test
    void aLateSubscriberGetsTheCurrentTurnWhole() {
        String run = api.review("x");
        api.settled(run);
        List<Frames.Frame> first = follow(run).all();
        assertThat(outline(first))
                .containsExactly(
                        "token collect_context",
                        "node_update collect_context",
                        "token generate_review",
                        "node_update generate_review",
                        "interrupted");
        assertThat(text(first)).endsWith(Act.USUAL_TEXT);
        assertThat(first.getLast().data().at("/data/interrupt_payload"))
                .isEqualTo(api.state(run).get("interrupt_payload"));

        api.answer(run, "accept");
        List<Frames.Frame> second = follow(run).all();
        assertThat(outline(second))
                .containsExactly(
                        "node_update await_user_decision",
                        "token finalize_review",
                        "node_update finalize_review",
                        "complete");
        assertThat(second.getFirst().data().at("/data/delta")).isEqualTo(json("{'user_decision': 'accept'}"));
    }

    @Test
    void lastEventIdResumesFromAnyFrame() {
        String run = api.review("x");
        api.settled(run);
        List<Frames.Frame> all = follow(run).all();
        for (int i = 0; i < all.size(); i++) {
            assertThat(api.with("Last-Event-ID", all.get(i).id()).stream("/runs/" + run + "/stream")
                            .all())
                    .isEqualTo(all.subList(i + 1, all.size()));
        }
    }

    @Test
    void tokensArriveLiveAndAHeartbeatKeepsTheStreamOpen() {
        FakeModel.Script script = model.script(Act.hold("early ", "late"));
        Frames stream = follow(api.review(script.tag()));
        assertThat(stream.headers().map())
                .containsEntry("cache-control", List.of("no-cache"))
                .containsEntry("x-accel-buffering", List.of("no"));
        stream.untilText("early");
        assertThat(stream.untilText("heartbeat").data()).isEqualTo(json("{'event': 'heartbeat'}"));

        script.call(0).release();
        List<Frames.Frame> all = stream.all();
        assertThat(text(all)).endsWith("early late");
        assertThat(all.getLast().kind()).isEqualTo("interrupted");
    }

    @Test
    void judgementsStayOutOfTheTokens() {
        assertThat(text(follow(api.report("An outage")).all())).isEqualTo(Act.USUAL_TEXT);
    }

    @Test
    void aFailureEndsTheStreamWithItsCause() {
        String run =
                api.review(model.script(Act.stopFor("content_filter", "half")).tag());
        Frames.Frame last = follow(run).all().getLast();
        assertThat(last.kind()).isEqualTo("error");
        assertThat(last.data().at("/data/message").asText()).contains("content filter");
        assertThat(api.state(run).get("state_values").has("review_output")).isFalse();
    }
}
