package dev.holdpoint.incident;

import java.util.List;

/** The incident as the specialists receive it. A field that the caller omitted is UNKNOWN or an empty list. */
record Incident(
        String incidentId,
        String title,
        String description,
        String severity,
        Timeframe timeframe,
        List<Alert> alerts,
        List<Log> logs,
        List<Metric> metrics,
        String runbookExcerpt,
        String constraints,
        List<String> notes) {
    record Timeframe(String start, String end) {}

    record Alert(String name, String description, String timestamp) {}

    record Log(String source, List<String> lines) {}

    record Metric(String name, String window, String valuesSummary) {}
}
