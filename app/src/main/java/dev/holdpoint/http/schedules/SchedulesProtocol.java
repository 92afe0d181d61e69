package dev.holdpoint.http.schedules;

import dev.holdpoint.api.Text;
import dev.holdpoint.config.Environment;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.http.JsonField;
import dev.holdpoint.http.Protocol;
import dev.holdpoint.http.RequestContext;
import dev.holdpoint.http.Route;
import dev.holdpoint.json.Json;
import dev.holdpoint.schedule.ScheduleService;
import dev.holdpoint.schedule.Timings;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.thread.Timing;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;

/** The routes under {@code /schedules}. */
public final class SchedulesProtocol implements Protocol {
    private static final int MAX_INTERVAL_LENGTH = 100;
    private static final List<String> FIELDS = List.of("graph_id", "input", "metadata", "cron", "timezone", "every");

    private final EngineApi services;

    public SchedulesProtocol(EngineApi services) {
        this.services = services;
    }

    @Override
    public List<Route> routes() {
        return List.of(
                Route.post("/schedules", this::create),
                Route.get("/schedules", this::list),
                Route.get("/schedules/{id}", onOne(services.schedules()::get)),
                Route.post("/schedules/{id}/pause", onOne(services.schedules()::pause)),
                Route.post("/schedules/{id}/resume", onOne(services.schedules()::resume)),
                Route.delete("/schedules/{id}", this::delete));
    }

    private void create(RequestContext request) throws IOException {
        JsonField body = request.body();
        String agent = body.get("graph_id").text();
        refuseUnknownFields(body);
        Timing timing = Timings.read(
                body.get("cron").optionalText(),
                body.get("timezone").optionalText(),
                body.get("every")
                        .optional()
                        .map(every ->
                                every.json().isNumber() ? every.json().asText() : every.text(MAX_INTERVAL_LENGTH)),
                Environment::parseDuration);
        request.reply(ScheduleJson.of(services.schedules()
                .create(
                        request.caller(),
                        agent,
                        body.get("input").object(),
                        body.get("metadata").optional().map(JsonField::object).orElseGet(Json::object),
                        timing,
                        request.idempotency())));
    }

    /** A misspelt {@code timezone} would otherwise make a schedule that ticks at the wrong hour, with nobody watching. */
    private static void refuseUnknownFields(JsonField body) {
        body.object().forEachEntry((name, value) -> {
            if (!FIELDS.contains(name) && !value.isNull())
                throw body.get(Text.shorten(name, 80))
                        .wrong("is not a field of a schedule. Choose from: " + String.join(", ", FIELDS));
        });
    }

    private void list(RequestContext request) throws IOException {
        Optional<String> agent = request.query("graph_id").map(services.agents()::canonicalName);
        Id after = request.afterId();
        int limit = request.limit();
        request.refuseUnreadQuery();
        request.replyWithPage(services.schedules().list(request.caller(), agent, after, limit), ScheduleJson::of);
    }

    private static Route.Action onOne(BiFunction<Caller, ThreadId, ScheduleService.Summary> call) {
        return request -> request.reply(ScheduleJson.of(call.apply(request.caller(), id(request))));
    }

    private void delete(RequestContext request) throws IOException {
        ThreadId id = id(request);
        services.schedules().delete(request.caller(), id);
        request.reply(ScheduleJson.named(id).put("deleted", true));
    }

    private static ThreadId id(RequestContext request) {
        return ThreadId.parse(request.path("id")).orElseThrow(() -> RequestException.notFound("schedule"));
    }
}
