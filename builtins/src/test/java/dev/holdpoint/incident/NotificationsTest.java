package dev.holdpoint.incident;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.testing.TestRun;
import java.util.HashMap;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** The payloads of monitoring systems, as a message and as a run's input. */
class NotificationsTest {
    private static final OncallAgent AGENT = new OncallAgent();
    private static final String KEY = "0123456789abcdef".repeat(2);

    private static Incident asMessage(String payload) {
        return TestRun.chat(AGENT, TestRun.offline(AGENT), payload.replace('\'', '"'))
                .value(OncallAgent.INCIDENT)
                .orElseThrow();
    }

    private static Incident asInput(String payload) {
        var input = new HashMap<String, JsonNode>();
        Json.parse(payload.replace('\'', '"')).orElseThrow().forEachEntry(input::put);
        return TestRun.start(AGENT, TestRun.offline(AGENT), input)
                .value(OncallAgent.INCIDENT)
                .orElseThrow();
    }

    /** Each payload has the word "Ghent" in a member that no field is filled from. */
    static Stream<Arguments> payloads() {
        return Stream.of(
                Arguments.of("Lag, Backlog | critical | 2026-05-04T10:00:00+02:00 | UNKNOWN", """
                        {'version': '4', 'status': 'firing', 'alerts': [
                         {'status': 'resolved', 'labels': {'alertname': 'Old', 'severity': 'fatal'}, 'endsAt': '2026-05-04T08:20:00Z'},
                         {'status': 'firing', 'labels': {'alertname': 'Lag', 'severity': 'warning'}, 'startsAt': '2026-05-04T08:15:00Z'},
                         {'status': 'firing', 'labels': {'alertname': 'Backlog', 'severity': 'critical', 'site': 'Ghent'},
                          'startsAt': '2026-05-04T10:00:00+02:00', 'endsAt': '0001-01-01T00:00:00Z'}]}"""),
                Arguments.of("Lag | P2 | 08:15 | 08:40", """
                        {'title': '[RESOLVED] (billing)', 'state': 'ok', 'message': 'Resolved in Ghent', 'orgId': 1, 'alerts': [
                         {'status': 'resolved', 'labels': {'alertname': 'Lag', 'severity': 'P2'}, 'startsAt': '08:15', 'endsAt': '08:40'}]}"""),
                Arguments.of(
                        "Lag | UNKNOWN | 08:15 | UNKNOWN",
                        "{'labels': {'alertname': 'Lag', 'site': 'Ghent'}, 'startsAt': '08:15'}"),
                Arguments.of("High CPU | Sev0 | 08:15 | 08:40", """
                        {'schemaId': 'azureMonitorCommonAlertSchema', 'data': {'essentials': {'alertRule': 'High CPU', 'severity': 'Sev0',
                         'firedDateTime': '08:15', 'resolvedDateTime': '08:40'}, 'alertContext': {'site': 'Ghent'}}}"""),
                Arguments.of("High CPU | Sev3 | UNKNOWN | 08:40", """
                        {'schemaId': 'AzureMonitorMetricAlert', 'data': {'status': 'Deactivated', 'context': {'name': 'High CPU',
                         'severity': '3', 'timestamp': '08:40', 'condition': {}, 'resourceName': 'Ghent'}}}"""),
                Arguments.of("vm/delete | Warning | 08:15 | UNKNOWN", """
                        {'data': {'context': {'activityLog': {'operationName': 'vm/delete', 'level': 'Warning',
                         'eventTimestamp': '08:15', 'resourceGroupName': 'Ghent'}}}}"""),
                Arguments.of("Errors | Sev1 | 08:15 | UNKNOWN", """
                        {'data': {'AlertRuleName': 'Errors', 'Severity': '1', 'SearchIntervalStartTimeUtc': '08:15', 'SearchQuery': 'Ghent'}}"""),
                Arguments.of("Disk full | error | 08:15 | UNKNOWN", """
                        {'routing_key': 'KEY', 'event_action': 'trigger', 'payload': {'summary': 'Disk full', 'severity': 'error',
                         'timestamp': '08:15', 'source': 'Ghent', 'custom_details': {'Integration Key': 'KEY'}}}"""),
                Arguments.of(
                        "PagerDuty resolve db-2 | UNKNOWN | UNKNOWN | UNKNOWN",
                        "{'routingKey': 'KEY', 'event_action': 'resolve', 'dedup_key': 'db-2', 'client': 'Ghent'}"),
                Arguments.of(
                        "Disk full | UNKNOWN | UNKNOWN | UNKNOWN",
                        "{'service_key': 'KEY', 'event_type': 'trigger', 'description': 'Disk full', 'details': {'site': 'Ghent'}}"),
                Arguments.of("Disk full | high | 08:15 | 08:40", """
                        {'event': {'event_type': 'incident.resolved', 'occurred_at': '08:40', 'data': {'id': 'Q1', 'title': 'Disk full',
                         'created_at': '08:15', 'priority': null, 'urgency': 'high', 'service': {'summary': 'Ghent'}}}}"""),
                Arguments.of("Disk full | low | 08:15 | UNKNOWN", """
                        {'incident': {'type': 'incident', 'title': 'Disk full', 'status': 'triggered', 'created_at': '08:15',
                         'last_status_change_at': '08:15', 'urgency': 'low', 'service': {'summary': 'Ghent'}}}"""),
                Arguments.of(
                        "Mine | critical | UNKNOWN | UNKNOWN",
                        "{'title': 'Mine', 'severity': 'critical', 'site': 'Ghent', 'routing_key': 'KEY'}"));
    }

    @ParameterizedTest
    @MethodSource("payloads")
    void aPayloadKeepsItsNameSeverityTimesAndDetailsAndLosesItsKey(String expected, String template) {
        String payload = template.replace("KEY", KEY);
        for (Incident incident : List.of(asMessage(payload), asInput(payload))) {
            assertThat(String.join(
                            " | ",
                            incident.title(),
                            incident.severity(),
                            incident.timeframe().start(),
                            incident.timeframe().end()))
                    .isEqualTo(expected);
            assertThat(incident.toString()).contains("Ghent").doesNotContain(KEY);
        }
        assertThat(AGENT.clean(payload.replace('\'', '"'))).doesNotContain(KEY);
    }

    @Test
    void aLongAlertKeepsItsSummaryAndStartAndTheTrimmingIsNoted() {
        String labels = IntStream.range(0, 2_000)
                .mapToObj(i -> "'label" + i + "': 'value'")
                .collect(Collectors.joining(","));
        Incident incident = asMessage("[{'labels': {" + labels
                + ", 'alertname': 'Lag'}, 'annotations': {'summary': '40 minutes behind'}, 'startsAt': '08:15'}]");
        Incident.Alert alert = incident.alerts().getFirst();
        assertThat(List.of(alert.name(), alert.timestamp())).containsExactly("Lag", "08:15");
        assertThat(alert.description()).startsWith("40 minutes behind");
        assertThat(incident.notes()).singleElement().asString().contains("trimmed");
    }

    @Test
    void anAlertMayComeAsAFile() {
        assertThat(asMessage("<attached_file name='a.json'>\n{'labels': {'alertname': 'Lag'}}\n</attached_file>")
                        .title())
                .isEqualTo("Lag");
    }

    @Test
    void pagerDutysOlderWebhookIsReadFromAMessage() {
        Incident incident = asMessage("""
                {'messages': [{'event': 'incident.resolve', 'incident': {'title': 'Disk full', 'status': 'resolved',
                 'last_status_change_at': '08:40', 'priority': {'name': 'P2'}, 'service': {'name': 'Ghent'}}}]}""");

        assertThat(List.of(
                        incident.title(),
                        incident.severity(),
                        incident.timeframe().end()))
                .containsExactly("Disk full", "P2", "08:40");
        assertThat(incident.toString()).contains("Ghent");
    }
}
