package dev.holdpoint.webhooks;

import static dev.holdpoint.rig.Api.json;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Receiver;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class TicketWebhookTest {
    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    private final Receiver desk = rig.own(new Receiver());
    private final Api api =
            rig.set("HOLDPOINT_TICKET_WEBHOOK", desk.url() + "/hunter2").serve().api();

    @Test
    void everyAttemptSendsTheSameTicketUnderTheSameKey() {
        desk.answering(503, 400);
        String run = api.report("An outage");
        JsonNode failed = api.answer(run, "yes");
        assertThat(failed.at("/error/message").asText())
                .contains("answered 400")
                .doesNotContain("hunter2");

        api.post("/runs/" + run + "/retry", null);
        JsonNode ticket = json(
                "{'id': %s, 'user_name': 'Ada', 'severity': 'critical', 'issue': 'An outage'}",
                api.settled(run).at("/state_values/ticket_id"));
        assertThat(desk.received()).extracting(Receiver.Received::json).containsExactly(ticket, ticket, ticket);
        assertThat(desk.received().stream()
                        .map(sent -> sent.headers().getFirst("Idempotency-Key"))
                        .distinct())
                .singleElement()
                .asString()
                .hasSize(32);
    }
}
