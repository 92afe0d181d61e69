package dev.holdpoint.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.holdpoint.api.Message;
import dev.holdpoint.api.Model;
import dev.holdpoint.api.ModelException;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.Usage;
import dev.holdpoint.rig.MovedClock;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class CircuitBreakerTest {

    private final MovedClock clock = new MovedClock();
    private ModelException fault = ModelException.passing("model_timeout", "quotes a prompt", Duration.ZERO);
    private int calls;
    private String caller = "alice";

    private final CircuitBreaker breaker = new CircuitBreaker(
            (_, _, _) -> {
                calls++;
                if (fault != null) throw fault;
                return new Model.Reply(new Message.Assistant("ok"), Model.Finish.WHOLE, Usage.NONE);
            },
            clock);

    /** How many of them reached the model. */
    private int call(int times) {
        calls = 0;
        for (int i = 0; i < times; i++) failure();
        return calls;
    }

    private ModelException failure() {
        return catchThrowableOfType(
                ModelException.class, () -> breaker.forCaller(caller).call("step", Prompt.of("a", "b"), null));
    }

    @Test
    void sustainedFailureOpensItAndAProbeClosesIt() {
        assertThat(call(30)).isEqualTo(CircuitBreaker.FAILURES_TO_OPEN);
        assertThat(failure()).hasMessageContaining("was not called").hasMessageNotContaining("quotes a prompt");

        clock.advance(CircuitBreaker.BETWEEN_PROBES);
        assertThat(call(30)).isOne();

        fault = null;
        assertThat(call(30)).isZero();
        clock.advance(CircuitBreaker.BETWEEN_PROBES);
        assertThat(call(30)).isEqualTo(30);
    }

    @Test
    void blockedPromptsNeverOpenIt() {
        fault = ModelException.lasting("content_filter", "");
        assertThat(call(30)).isEqualTo(30);
    }

    @Test
    void oneCallersFailuresLeaveItClosedForAnother() {
        assertThat(call(30)).isEqualTo(CircuitBreaker.FAILURES_TO_OPEN);
        fault = null;
        caller = "bob";
        assertThat(call(30)).isEqualTo(30);
    }
}
