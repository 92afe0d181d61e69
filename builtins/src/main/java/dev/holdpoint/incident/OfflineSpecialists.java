package dev.holdpoint.incident;

import dev.holdpoint.api.Text;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Fills the specialists' records from the incident's own fields when there is no model. It infers nothing. */
final class OfflineSpecialists {
    private static final String UNKNOWN = Specialist.UNKNOWN;
    private static final int MAX_COUNT = 5;

    private OfflineSpecialists() {}

    static Record reply(Specialist specialist, Incident incident) {
        return switch (specialist) {
            case TRIAGE -> triage(incident);
            case SUMMARY -> new Specialist.Summary(incident.title(), status(incident));
            case COMMS ->
                new Specialist.Comms(
                        "%s\nSeverity: %s. Status: %s. Since: %s. Cause: UNKNOWN."
                                .formatted(
                                        incident.title(),
                                        incident.severity(),
                                        status(incident),
                                        incident.timeframe().start()),
                        "We know of an incident: " + incident.title() + ". Its cause is not known yet.");
            case POST_INCIDENT_REPORT -> new Specialist.Report(timeline(incident), UNKNOWN, List.of());
        };
    }

    private static Specialist.Triage triage(Incident incident) {
        List<String> evidence = Stream.concat(
                        incident.alerts().stream().map(alert -> "Alert: " + alert.name()),
                        incident.logs().stream()
                                .flatMap(log -> log.lines().stream())
                                .filter(LogBudget::isError))
                .distinct()
                .limit(MAX_COUNT)
                .toList();
        var missing = new ArrayList<Specialist.Gap>();
        if (incident.timeframe().start().equals(UNKNOWN))
            missing.add(new Specialist.Gap("When did it start?", "It tells which changes to suspect."));
        if (incident.logs().isEmpty())
            missing.add(new Specialist.Gap("What do the logs say?", "They are the best evidence of a cause."));
        if (incident.metrics().isEmpty())
            missing.add(new Specialist.Gap("How many requests fail?", "It tells how severe the incident is."));
        boolean hasRunbook = !incident.runbookExcerpt().equals(UNKNOWN);
        var priority = incident.severity().matches("(?i)sev[01]|p[01]|critical")
                ? Specialist.Priority.P0
                : Specialist.Priority.P1;
        return new Specialist.Triage(
                List.of(new Specialist.Cause(UNKNOWN, evidence, 0)),
                List.of(new Specialist.Action(
                        hasRunbook
                                ? "Follow the runbook: " + Text.shorten(incident.runbookExcerpt(), 200)
                                : "Check what changed just before it began.",
                        "on-call engineer",
                        priority)),
                missing,
                new Specialist.Runbook(
                        List.of(),
                        List.of(
                                hasRunbook
                                        ? "The offline model cannot compare the runbook with the incident."
                                        : "No runbook was given.")));
    }

    private static Specialist.Status status(Incident incident) {
        if (!incident.timeframe().end().equals(UNKNOWN)) return Specialist.Status.RESOLVED;
        return incident.timeframe().start().equals(UNKNOWN) ? Specialist.Status.UNKNOWN : Specialist.Status.ONGOING;
    }

    private static List<Specialist.Moment> timeline(Incident incident) {
        return Stream.of(
                        Stream.of(new Specialist.Moment(incident.timeframe().start(), "The incident began.")),
                        incident.alerts().stream()
                                .map(alert -> new Specialist.Moment(
                                        alert.timestamp(), "The alert " + alert.name() + " fired.")),
                        Stream.of(new Specialist.Moment(incident.timeframe().end(), "The incident ended."))
                                .filter(end -> !end.time().equals(UNKNOWN)))
                .flatMap(moments -> moments)
                .toList();
    }
}
