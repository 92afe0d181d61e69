package dev.holdpoint.incident;

import static dev.holdpoint.incident.Notification.first;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Reads the notifications of Prometheus's Alertmanager, and those of Grafana, which add members to them. */
final class Alertmanager {
    private static final List<String> WORST_FIRST = List.of(
            "emergency",
            "disaster",
            "fatal",
            "critical",
            "page",
            "high",
            "major",
            "error",
            "medium",
            "warning",
            "warn",
            "minor",
            "low",
            "info",
            "none");

    private Alertmanager() {}

    /** Reads a group of alerts, or one alert on its own. */
    static Optional<Notification> read(JsonNode payload) {
        List<JsonNode> alerts = Stream.concat(
                        Stream.of(payload), payload.path("alerts").valueStream())
                .filter(Alertmanager::isAlert)
                .toList();
        if (alerts.isEmpty()) return Optional.empty();
        List<JsonNode> firing =
                alerts.stream().filter(alert -> !isResolved(alert)).toList();
        List<JsonNode> current = firing.isEmpty() ? alerts : firing;
        String names = texts(current, Alertmanager::nameOf).collect(Collectors.joining(", "));
        String summary = texts(current, Alertmanager::summaryOf).findFirst().orElse("");
        return Optional.of(new Notification(
                names.isEmpty() ? summary : names,
                "",
                texts(current, alert -> first(alert, "/labels/severity", "/labels/priority", "/annotations/severity"))
                        .min(Comparator.comparingInt(Alertmanager::rank).thenComparing(Comparator.naturalOrder()))
                        .orElse(first(payload, "/commonLabels/severity")),
                summary,
                texts(alerts, Alertmanager::startOf)
                        .min(Comparator.comparing(Alertmanager::instant))
                        .orElse(""),
                // A firing alert has an end too: the year 1, or the time at which it would lapse.
                texts(firing.isEmpty() ? alerts : List.of(), alert -> first(alert, "/endsAt"))
                        .max(Comparator.comparing(Alertmanager::instant))
                        .orElse("")));
    }

    static boolean isAlert(JsonNode json) {
        return json.path("labels").isObject()
                && (json.get("labels").has("alertname") || json.has("startsAt") || json.has("annotations"));
    }

    static boolean isResolved(JsonNode alert) {
        return first(alert, "/status").equalsIgnoreCase("resolved");
    }

    /** Grafana's own title counts the alerts and lists their labels, and may lack their names. */
    static boolean isGeneratedTitle(String title) {
        return title.startsWith("[FIRING:") || title.startsWith("[RESOLVED");
    }

    /** The alert as one of an incident's, in the order that loses least if its end is trimmed. */
    static JsonNode asItem(JsonNode alert) {
        ObjectNode item = JsonNodeFactory.instance
                .objectNode()
                .put("name", nameOf(alert))
                .put("description", summaryOf(alert))
                .put("timestamp", startOf(alert));
        Stream.of("status", "annotations", "labels")
                .filter(alert::has)
                .forEach(name -> item.set(name, alert.get(name).deepCopy()));
        item.setAll(((ObjectNode) alert).deepCopy().remove(List.of("status", "annotations", "labels", "startsAt")));
        if (item.get("annotations") instanceof ObjectNode annotations)
            annotations.properties().removeIf(note -> note.getValue().equals(item.get("description")));
        return item;
    }

    private static String nameOf(JsonNode alert) {
        return first(alert, "/labels/alertname");
    }

    private static String summaryOf(JsonNode alert) {
        return first(alert, "/annotations/summary", "/annotations/description", "/annotations/message");
    }

    private static String startOf(JsonNode alert) {
        return first(alert, "/startsAt", "/activeAt");
    }

    private static Stream<String> texts(List<JsonNode> alerts, Function<JsonNode, String> part) {
        return alerts.stream().map(part).filter(text -> !text.isEmpty()).distinct();
    }

    private static int rank(String severity) {
        int rank = WORST_FIRST.indexOf(severity.toLowerCase(Locale.ROOT));
        return rank < 0 ? WORST_FIRST.indexOf("medium") : rank;
    }

    private static Instant instant(String time) {
        try {
            return Instant.parse(time);
        } catch (DateTimeParseException e) {
            return Instant.MAX;
        }
    }
}
