package example;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.holdpoint.testing.ScriptedModel;
import dev.holdpoint.testing.TestRun;
import java.util.List;
import org.junit.jupiter.api.Test;

class RefundAgentTest {
    private final ScriptedModel model = new ScriptedModel().on("read", new RefundAgent.Claim("A-7", 25));
    private final TestRun run = TestRun.chat(new RefundAgent(), model, "Order A-7 came broken. It was 25 euros.");

    @Test
    void paysOnceApproved() {
        assertEquals("Refund 25 euros for order A-7?", run.question().prompt());

        assertTrue(run.answer("yes").said().getLast().startsWith("Refunded."));
        assertEquals(1, model.prompts("read").size());
    }

    @Test
    void paysNothingIfRefused() {
        assertEquals(List.of("Nothing was refunded."), run.answer("no").said());
    }
}
