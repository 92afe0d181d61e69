package example;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.holdpoint.testing.ScriptedModel;
import dev.holdpoint.testing.TestRun;
import java.util.Map;
import org.junit.jupiter.api.Test;

class ReturnsTest {
    @Test
    void aReviewerCanLowerALargeRefund() throws Exception {
        TestRun run = TestRun.start(new Agents().agents().getFirst(), new ScriptedModel(), Map.of("items", 3));
        assertEquals("59.70", run.question().payload().at("/state/euros").asText());

        run.answer(Map.of("euros", 40));
        assertEquals("refunded 40", run.state().at("/log/2").asText());
    }
}
