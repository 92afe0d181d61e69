package example;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.holdpoint.testing.ScriptedModel;
import dev.holdpoint.testing.TestRun;
import java.util.List;
import org.junit.jupiter.api.Test;

class OrderAgentTest {
    private final TestRun run = TestRun.chat(new OrderAgent(), new ScriptedModel(), "A-7");

    @Test
    void aScannedParcelIsFollowedUpOnceItShouldHaveArrived() {
        assertEquals(List.of("scanned"), run.waitsFor());

        run.signal("scanned", new OrderAgent.Scan("Leipzig"));
        assertEquals("It was scanned in Leipzig.", run.said().getLast());

        assertTrue(run.advance(OrderAgent.DELIVERY_TAKES).isComplete());
    }

    @Test
    void aPersonIsAskedWhenNoScanComes() {
        run.advance(OrderAgent.SCAN_WITHIN);
        assertEquals(
                "The parcel of A-7 was not scanned. Send another?",
                run.question().prompt());

        assertTrue(run.answer("yes").isWaiting());
        assertEquals(2, run.said().size());
    }
}
