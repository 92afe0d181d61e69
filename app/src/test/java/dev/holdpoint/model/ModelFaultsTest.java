package dev.holdpoint.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.holdpoint.api.Model;
import dev.holdpoint.api.ModelException;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.Usage;
import dev.holdpoint.config.ModelSetting;
import dev.holdpoint.config.Secret;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.ModelCall;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class ModelFaultsTest {
    @AutoClose
    private final FakeModel fake = new FakeModel();

    private final List<Duration> waits = new ArrayList<>();
    private final StringBuilder heard = new StringBuilder();
    private Duration silence = Duration.ofMinutes(1);

    private Model.Reply call(FakeModel.Script script) throws InterruptedException {
        var endpoint = Endpoint.of(new ModelSetting.Compatible(fake.url(), "fake", Optional.of(new Secret("hunter2"))));
        return new RetryingModel(new ChatCompletionsModel(endpoint, silence, false), waits::add, silence)
                .call("step", Prompt.of("Talk.", script.tag()), new Model.Listener() {
                    @Override
                    public void text(String piece) {
                        heard.append(piece);
                    }

                    @Override
                    public void restart() {
                        heard.setLength(0);
                    }
                });
    }

    private ModelException fault(FakeModel.Script script) {
        return catchThrowableOfType(ModelException.class, () -> call(script));
    }

    @Test
    void azuresOddChunksMakeAWholeReply() throws InterruptedException {
        Model.Reply reply = call(fake.script());
        assertThat(reply.message().text()).isEqualTo(Act.USUAL_TEXT);
        assertThat(reply.usage()).isEqualTo(new Usage(10, 5, 2, 0));
    }

    @ParameterizedTest
    @CsvSource({"content_filter, FILTERED", "length, LENGTH"})
    void anUnfinishedReplySaysSo(String reason, Model.Finish finish) throws InterruptedException {
        assertThat(call(fake.script(Act.stopFor(reason, "half"))).finish()).isEqualTo(finish);
    }

    @Test
    void aFilterThatSpeaksAfterTheEndStillCounts() throws InterruptedException {
        Act lateFilter = call -> {
            call.text("all of it");
            call.chunk("{\"choices\":[{\"index\":0,\"delta\":{},\"finish_reason\":\"stop\"}]}");
            call.chunk("{\"choices\":[{\"index\":0,\"finish_reason\":\"content_filter\"}]}");
            call.chunk("[DONE]");
        };
        assertThat(call(fake.script(lateFilter)).finish()).isEqualTo(Model.Finish.FILTERED);
    }

    static Stream<Arguments> passingFaults() {
        return Stream.of(
                Arguments.of("model_unavailable", Act.refuse(408, "408", "slow")),
                Arguments.of("rate_limit_exceeded", Act.refuse(429, "429", "busy")),
                Arguments.of("model_unavailable", Act.refuse(503, "", "the key hunter2 is fine")),
                Arguments.of("model_stream_broken", (Act) call -> call.text("ends cleanly with no reason")),
                Arguments.of("model_stream_broken", (Act) call -> call.chunk("{\"error\": {\"message\": \"oops\"}}")),
                Arguments.of("model_stream_broken", (Act) call -> {
                    call.text("dropped");
                    throw new IOException();
                }));
    }

    @ParameterizedTest
    @MethodSource("passingFaults")
    void aPassingFaultGetsThreeAttempts(String code, Act act) throws InterruptedException {
        assertThat(call(fake.script(act, act)).message().text()).isEqualTo(Act.USUAL_TEXT);
        assertThat(heard).hasToString(Act.USUAL_TEXT);
        assertThat(waits).hasSize(2).isSorted();

        FakeModel.Script always = fake.script(act, act, act);
        ModelException fault = fault(always);
        assertThat(fault.code()).isEqualTo(code);
        assertThat(fault).hasMessageNotContaining("hunter2");
        assertThat(always.calls()).hasSize(3);
    }

    @ParameterizedTest
    @CsvSource({
        "400, content_filter, content_filter",
        "400, other, model_rejected_request",
        "401, key, model_auth",
        "403, key, model_auth",
        "404, x, model_not_found"
    })
    void aLastingFaultGetsOne(int status, String theirs, String ours) {
        FakeModel.Script script = fake.script(Act.refuse(status, theirs, "key hunter2"));
        ModelException fault = fault(script);
        assertThat(fault.code()).isEqualTo(ours);
        assertThat(fault).hasMessageNotContaining("hunter2");
        assertThat(script.calls()).hasSize(1);
    }

    @Test
    void theProvidersWaitIsHonoured() throws InterruptedException {
        call(fake.script(
                call -> call.refuse(429, "", Map.of("retry-after-ms", "5000", "retry-after", "60")),
                call -> call.refuse(429, "", Map.of("retry-after", "7"))));
        assertThat(waits).extracting(Duration::toSeconds).containsExactly(5L, 7L);
    }

    @Test
    void silenceTimesOutBeforeAndAfterTheHeaders() {
        silence = Duration.ofMillis(200);
        Act stalls = call -> {
            call.text("a");
            call.holdInSilence();
        };
        for (Act act : List.of(stalls, ModelCall::holdInSilence)) {
            assertThat(fault(fake.script(act, act, act))).hasMessageContaining("HOLDPOINT_MODEL_TIMEOUT");
        }
    }
}
