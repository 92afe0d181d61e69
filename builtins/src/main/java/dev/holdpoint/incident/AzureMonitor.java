package dev.holdpoint.incident;

import static dev.holdpoint.incident.Notification.first;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Optional;

/** Reads Azure Monitor's common alert schema, and its older schemas for metrics, the activity log and log searches. */
final class AzureMonitor {
    private AzureMonitor() {}

    static Optional<Notification> read(JsonNode payload) {
        JsonNode data = payload.path("data").isObject() ? payload.get("data") : payload;
        JsonNode context = data.path("context");
        if (data.path("essentials").isObject()) return Optional.of(common(data.get("essentials")));
        if (context.path("activityLog").isObject()) return Optional.of(activity(context.get("activityLog")));
        if (context.has("name") && (context.has("condition") || context.has("conditionType")))
            return Optional.of(metric(context, first(data, "/status")));
        return data.has("AlertRuleName") ? Optional.of(logSearch(data)) : Optional.empty();
    }

    private static Notification common(JsonNode essentials) {
        return new Notification(
                first(essentials, "/alertRule", "/description", "/alertId"),
                first(essentials, "/alertId"),
                severity(first(essentials, "/severity")),
                first(essentials, "/description"),
                first(essentials, "/firedDateTime"),
                first(essentials, "/resolvedDateTime"));
    }

    private static Notification activity(JsonNode event) {
        return new Notification(
                first(event, "/properties/title", "/operationName"),
                first(event, "/properties/trackingId", "/eventDataId"),
                first(event, "/level"),
                first(event, "/description"),
                first(event, "/eventTimestamp"),
                "");
    }

    /** This schema has one time, which is that of the change that it reports. */
    private static Notification metric(JsonNode context, String status) {
        boolean ended = status.equals("Deactivated") || status.equals("Resolved");
        String time = first(context, "/timestamp");
        return new Notification(
                first(context, "/name"),
                "",
                severity(first(context, "/severity")),
                first(context, "/description"),
                ended ? "" : time,
                ended ? time : "");
    }

    private static Notification logSearch(JsonNode data) {
        return new Notification(
                first(data, "/AlertRuleName"),
                "",
                severity(first(data, "/Severity")),
                first(data, "/Description"),
                first(data, "/SearchIntervalStartTimeUtc"),
                "");
    }

    /** The older schemas give only the digit of what Azure calls Sev0 to Sev4. */
    private static String severity(String given) {
        return given.matches("\\d") ? "Sev" + given : given;
    }
}
