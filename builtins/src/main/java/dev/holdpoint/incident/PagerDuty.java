package dev.holdpoint.incident;

import static dev.holdpoint.incident.Notification.first;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Optional;

/** Reads what is sent to PagerDuty's Events API, in both versions, what its v2 and v3 webhooks send, and its REST API's incident. */
final class PagerDuty {
    private PagerDuty() {}

    static Optional<Notification> read(JsonNode payload) {
        if (payload.path("event").has("event_type") && payload.get("event").has("data"))
            return Optional.of(webhook(payload.get("event")));
        JsonNode message = payload.at("/messages/0");
        if (message.has("incident") && first(message, "/event").startsWith("incident."))
            return Optional.of(incident(message.get("incident")));
        if (first(payload, "/incident/type").equals("incident")) return Optional.of(incident(payload.get("incident")));
        boolean isEvent = payload.has("event_action")
                || payload.path("payload").has("summary")
                || (payload.has("service_key") && payload.has("event_type"));
        return isEvent ? Optional.of(event(payload)) : Optional.empty();
    }

    /** An event that acknowledges or resolves need have nothing but its action and the alert's key. */
    private static Notification event(JsonNode event) {
        String action = first(event, "/event_action", "/event_type");
        String key = first(event, "/dedup_key", "/incident_key");
        String summary = first(event, "/payload/summary", "/description");
        String time = first(event, "/payload/timestamp");
        boolean ended = action.equals("resolve");
        return new Notification(
                summary.isEmpty() ? ("PagerDuty " + action + " " + key).strip() : summary,
                key,
                first(event, "/payload/severity"),
                summary,
                ended ? "" : time,
                ended ? time : "");
    }

    /** The data is an incident, or something that refers to one, such as a note. */
    private static Notification webhook(JsonNode event) {
        return new Notification(
                first(event, "/data/title", "/data/incident/summary", "/data/summary", "/event_type"),
                first(event, "/data/incident/id", "/data/id"),
                first(event, "/data/priority/summary", "/data/urgency"),
                first(event, "/data/content", "/data/message"),
                first(event, "/data/created_at"),
                first(event, "/event_type").equals("incident.resolved") ? first(event, "/occurred_at") : "");
    }

    private static Notification incident(JsonNode incident) {
        return new Notification(
                first(incident, "/title", "/summary", "/id"),
                first(incident, "/id"),
                first(incident, "/priority/summary", "/priority/name", "/urgency"),
                first(incident, "/description", "/body/details"),
                first(incident, "/created_at"),
                first(incident, "/status").equals("resolved")
                        ? first(incident, "/resolved_at", "/last_status_change_at")
                        : "");
    }
}
