package dev.holdpoint.http.schedules;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.schedule.ScheduleService;
import dev.holdpoint.thread.Schedule;
import dev.holdpoint.thread.ScheduleState;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.thread.Timing;
import dev.holdpoint.wire.WireJson;
import org.jspecify.annotations.Nullable;

/** Writes the JSON of the schedules API. */
final class ScheduleJson {
    private ScheduleJson() {}

    static ObjectNode named(ThreadId id) {
        return Json.object().put("id", id.toString()).put("schedule_id", id.toString());
    }

    static ObjectNode of(ScheduleService.Summary summary) {
        Schedule schedule = summary.schedule();
        Timing.Cron cron = schedule.timing().cron();
        Timing.Every every = schedule.timing().every();
        Long next = summary.state().nextAt();
        ScheduleState.LastRun last = summary.state().lastRun();
        ObjectNode json = named(summary.id())
                .put("graph_id", schedule.agent())
                .put("owner", WireJson.owner(summary.owner()))
                .put("end_user", WireJson.endUser(summary.owner()))
                .put("declared_as", schedule.declaredAs())
                .put("cron", cron == null ? null : cron.expression())
                .put("timezone", cron == null ? null : cron.timezone())
                .put("every", every == null ? null : every.text())
                .put("status", next == null ? "paused" : "active")
                .put("paused", next == null)
                .put("created_at", WireJson.time(summary.createdAt()))
                .put("next_run_at", next == null ? null : WireJson.time(next))
                .put("last_run_id", last == null ? null : last.run().toString())
                .put("last_run_at", last == null ? null : WireJson.time(last.startedAt()));
        json.set("last_tick", lastTick(summary.state()));
        json.set("input", schedule.input());
        return json.set("metadata", schedule.metadata());
    }

    private static @Nullable ObjectNode lastTick(ScheduleState state) {
        ScheduleState.Problem problem = state.problem();
        if (problem != null) return tick(problem.tick(), problem.outcome().label(), problem.code(), problem.message());
        return state.lastRun() == null ? null : tick(state.lastRun().tick(), "started", null, null);
    }

    private static ObjectNode tick(long at, String outcome, @Nullable String code, @Nullable String message) {
        return Json.object()
                .put("at", WireJson.time(at))
                .put("outcome", outcome)
                .put("code", code)
                .put("message", message);
    }
}
