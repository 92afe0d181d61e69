package dev.holdpoint.http;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Child;
import dev.holdpoint.rig.Loopback;
import dev.holdpoint.rig.Receiver;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** The official JavaScript clients, which {@code npm ci} installs, against the packaged server. */
class OfficialClientsIT {
    private static final List<String> CLIENTS =
            List.of("@ag-ui/client", "@modelcontextprotocol/sdk", "@modelcontextprotocol/client", "openai");

    @Test
    void eachTakesAnEscalationFromTheReportToTheTicketAcrossKillNine() throws Exception {
        try (var rig = new Rig(StoreKind.SQLITE)) {
            Receiver desk = rig.own(new Receiver());
            int port = Loopback.freePort();
            Rig.Forked first =
                    rig.withTeam().set("HOLDPOINT_TICKET_WEBHOOK", desk.url()).fork(port);
            String script =
                    Path.of("src/test/node/escalate.js").toAbsolutePath().toString();
            Child clients = rig.own(
                    new Child(List.of("node", script, first.api().url(), "secret-of-alice"), Map.of(), rig.folder()));
            clients.awaitOutput("All were asked.");

            first.process().kill();
            Rig.Forked second = rig.fork(port);
            assertThat(desk.received()).isEmpty();
            clients.signal("USR2");

            assertThat(clients.awaitExit()).as(clients.output()).isZero();
            JsonNode told =
                    Json.parse(clients.output().lines().toList().getLast()).orElseThrow();
            assertThat(desk.received()).hasSameSizeAs(CLIENTS);
            assertThat(second.api().as("alice").get("/runs").get("data")).hasSameSizeAs(CLIENTS);
            assertThat(CLIENTS)
                    .allSatisfy(client -> assertThat(desk.received())
                            .filteredOn(ticket -> ticket.text().contains("through " + client + "."))
                            .singleElement()
                            .satisfies(ticket -> assertThat(told.get(client).asText())
                                    .contains(ticket.json().get("id").asText())));
        }
    }
}
