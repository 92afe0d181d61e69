package dev.holdpoint.http.audit;

import dev.holdpoint.audit.AuditFilter;
import dev.holdpoint.audit.AuditReader;
import dev.holdpoint.http.Protocol;
import dev.holdpoint.http.RequestContext;
import dev.holdpoint.http.Route;
import dev.holdpoint.json.Json;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.thread.AuditEntry;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.RequestException;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/** The route {@code /audit}. */
public final class AuditProtocol implements Protocol {
    private static final List<String> TYPES = List.of(
            "question.opened",
            "question.voted",
            "question.escalated",
            "question.closed",
            "action.completed",
            "action.failed",
            "run.cancelled",
            "thread.deleted",
            AuditEntry.OWNER_ERASED);

    private final AuditReader log;
    private final AgentRegistry agents;

    private enum Format {
        JSON,
        JSONL,
        CSV
    }

    public AuditProtocol(AuditReader log, AgentRegistry agents) {
        this.log = log;
        this.agents = agents;
    }

    @Override
    public List<Route> routes() {
        return List.of(Route.get("/audit", this::list));
    }

    private void list(RequestContext request) throws IOException {
        if (!request.caller().isAdmin() && !request.isFromSoleUser())
            throw new RequestException(
                    RequestException.Kind.FORBIDDEN,
                    "admin_required",
                    "",
                    "Only an admin may read the audit log. Sign in with a key or a token that has the admin role.");
        AuditFilter filter = filter(request);
        long after = request.query("after").map(AuditProtocol::seq).orElse(0L);
        boolean descending = request.descending(false);
        Format format = request.queryChoice("format", Format.class).orElse(Format.JSON);
        int limit = request.limit();
        request.refuseUnreadQuery();
        if (descending && format != Format.JSON)
            throw RequestException.invalid("order", "An export is in the order of the chain, so order must be asc.");
        switch (format) {
            case JSON -> request.replyWithPage(log.page(filter, after, descending, limit), entry -> entry);
            case JSONL ->
                request.download(
                        "application/x-ndjson",
                        "audit.jsonl",
                        out -> log.export(filter, after, new JsonLinesEncoder(out)));
            case CSV ->
                request.download(
                        "text/csv; charset=utf-8",
                        "audit.csv",
                        out -> log.export(filter, after, CsvEncoder.begin(out)));
        }
    }

    /** Any agent's name is accepted, because the log outlives agents. */
    private AuditFilter filter(RequestContext request) {
        Optional<Instant> since = request.queryTime("since").or(() -> request.queryTime("from"));
        Optional<Instant> until = request.queryTime("until").or(() -> request.queryTime("to"));
        if (since.isPresent() && until.isPresent() && until.get().isBefore(since.get()))
            throw RequestException.invalid("until", "until must not be before since.");
        return new AuditFilter(
                request.query("run_id").map(AuditProtocol::runId),
                request.query("actor"),
                request.query("agent").or(() -> request.query("graph_id")).map(agents::canonicalName),
                request.query("type").map(AuditProtocol::type),
                since,
                until);
    }

    private static String runId(String text) {
        return Id.parse(text)
                .orElseThrow(
                        () -> RequestException.invalid("run_id", "run_id must be the id of a run, which is a UUID."))
                .toString();
    }

    private static String type(String text) {
        return TYPES.stream()
                .filter(text::equalsIgnoreCase)
                .findFirst()
                .orElseThrow(() -> RequestException.invalid("type", "type must be one of " + Json.text(TYPES) + "."));
    }

    private static long seq(String text) {
        if (!text.matches("[0-9]{1,14}"))
            throw RequestException.invalid("after", "after must be the last_id of the page before.");
        return Long.parseLong(text);
    }
}
