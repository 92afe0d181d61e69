package dev.holdpoint.http.runs;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.holdpoint.admission.TurnAdmission;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.http.AnswerFields;
import dev.holdpoint.http.EventStream;
import dev.holdpoint.http.JsonField;
import dev.holdpoint.http.Protocol;
import dev.holdpoint.http.RequestContext;
import dev.holdpoint.http.Route;
import dev.holdpoint.http.SearchQuery;
import dev.holdpoint.json.Json;
import dev.holdpoint.service.EventCursor;
import dev.holdpoint.service.RunReader;
import dev.holdpoint.thread.Answer;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.transition.CallerTransitions;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Consumer;

/** The routes under {@code /runs}. */
public final class RunsProtocol implements Protocol {
    private static final int MAX_COMMENT_LENGTH = 10_000;
    private static final int MAX_FEEDBACK_KEY_LENGTH = 200;

    /** Container Apps ends a request after 240 seconds. */
    private static final int MAX_WAIT_SECONDS = 200;

    private final EngineApi services;

    public RunsProtocol(EngineApi services) {
        this.services = services;
    }

    @Override
    public List<Route> routes() {
        return List.of(
                Route.post("/runs", this::start).openToVisitors(),
                Route.get("/runs", this::list),
                Route.get("/runs/{id}", this::show),
                Route.get("/runs/{id}/state", this::state).openToVisitors(),
                Route.get("/runs/{id}/stream", this::stream).openToVisitors(),
                Route.post("/runs/{id}/resume", this::resume).openToVisitors(),
                Route.post("/runs/{id}/signals/{name}", this::signal),
                Route.post("/runs/{id}/cancel", this::cancel).openToVisitors(),
                Route.post("/runs/{id}/retry", this::retry).openToVisitors(),
                Route.get("/runs/{id}/history", this::history),
                Route.post("/runs/{id}/feedback", this::addFeedback).openToVisitors(),
                Route.get("/runs/{id}/feedback", this::feedback),
                Route.get("/usage", this::usage));
    }

    private void start(RequestContext request) throws IOException, InterruptedException {
        Optional<Duration> wait = waitTime(request);
        JsonField body = request.body();
        CallerTransitions.NewRun newRun = services.runs()
                .newRun(
                        body.get("graph_id").text(),
                        body.get("input").object(),
                        body.get("metadata").optional().map(JsonField::object).orElseGet(Json::object));
        TurnAdmission.Accepted accepted = services.runs().start(request.caller(), newRun, request.idempotency());
        request.reply(
                wait.isPresent()
                        ? awaitState(request, accepted.run(), wait.get())
                        : RunJson.status(accepted.run(), "running")
                                .put("thread_id", accepted.run().thread().toString())
                                .put("graph_id", accepted.agent()));
    }

    private void list(RequestContext request) throws IOException {
        Optional<String> agent =
                request.query("graph_id").or(() -> request.query("agent")).map(services.agents()::canonicalName);
        var filter =
                new RunReader.Filter(request.queryChoice("status", RunStatus.class), agent, SearchQuery.read(request));
        request.replyWithPage(
                services.runReader().list(request.caller(), filter, request.afterId(), request.limit()),
                RunJson::summary);
    }

    private void show(RequestContext request) throws IOException {
        request.reply(RunJson.summary(services.runReader().get(request.caller(), id(request))));
    }

    private void state(RequestContext request) throws IOException, InterruptedException {
        request.reply(awaitState(request, id(request), waitTime(request).orElse(Duration.ZERO)));
    }

    private static Optional<Duration> waitTime(RequestContext request) {
        return request.query("wait")
                .map(text -> new JsonField("wait", TextNode.valueOf(text)).number(0, Integer.MAX_VALUE))
                .map(seconds -> Duration.ofMillis((long) (Math.min(seconds, MAX_WAIT_SECONDS) * 1_000)));
    }

    /** The run's state once it has paused or ended, or as it stands when the time is up. */
    private ObjectNode awaitState(RequestContext request, Id run, Duration wait) throws InterruptedException {
        if (wait.isPositive()) services.runReader().awaitTurn(request.caller(), run, wait);
        RunReader.Detail detail = services.runReader().detail(request.caller(), run);
        return RunJson.state(detail, services.agents())
                .put("may_manage", request.caller().sees(detail.summary().owner()));
    }

    private void stream(RequestContext request) throws IOException, InterruptedException {
        OptionalInt after = request.headerNumber("Last-Event-ID", 0, Integer.MAX_VALUE);
        try (EventCursor cursor = services.runReader().follow(request.caller(), id(request), after)) {
            send(cursor, request.stream());
        }
    }

    private static void send(EventCursor cursor, EventStream out) throws IOException, InterruptedException {
        var encoder = new RunEncoder(cursor.run());
        Consumer<EventCursor.Entry> write =
                entry -> out.line("id", entry.number()).data(encoder.frame(entry.event()));
        try {
            cursor.next(Duration.ZERO).forEach(write);
            while (!cursor.hasEnded()) {
                out.flush();
                List<EventCursor.Entry> entries = cursor.next(out.heartbeat());
                if (entries.isEmpty() && !cursor.hasEnded()) out.data(RunEncoder.heartbeat());
                entries.forEach(write);
            }
        } catch (RequestException deleted) {
            out.data(RunEncoder.error(deleted));
        }
        out.end();
    }

    private void resume(RequestContext request) throws IOException, InterruptedException {
        Id id = id(request);
        Optional<Duration> wait = waitTime(request);
        JsonField body = request.body();
        Answer answer = AnswerFields.read(
                body,
                "resume_value",
                body.get("question_id").optionalId("question here").orElse(null));
        try {
            TurnAdmission.Accepted accepted =
                    services.runs().answer(request.caller(), id, answer, request.idempotency());
            Id run = accepted.run();
            request.reply(
                    wait.isPresent()
                            ? awaitState(request, run, wait.get())
                            : RunJson.status(run, accepted.stillPaused() ? "interrupted" : "running"));
        } catch (RequestException error) {
            throw error.field().equals("value") ? error.at("resume_value") : error;
        }
    }

    private void signal(RequestContext request) throws IOException, InterruptedException {
        Id id = id(request);
        Optional<Duration> wait = waitTime(request);
        JsonField body = request.anyBody();
        TurnAdmission.Accepted accepted = services.runs()
                .signal(
                        request.caller(),
                        id,
                        request.path("name"),
                        body.json(),
                        request.idempotencyKey().forBody(() -> body));
        request.reply(
                wait.isPresent() || accepted.repeated()
                        ? awaitState(request, accepted.run(), wait.orElse(Duration.ZERO))
                        : RunJson.status(accepted.run(), accepted.status().label()));
    }

    private void cancel(RequestContext request) throws IOException {
        request.reply(RunJson.status(services.runs().cancel(request.caller(), id(request)), "cancelled"));
    }

    private void retry(RequestContext request) throws IOException {
        request.reply(RunJson.status(
                services.runs()
                        .retry(request.caller(), id(request), request.idempotency())
                        .run(),
                "running"));
    }

    private void history(RequestContext request) throws IOException {
        request.replyWithPage(
                services.runReader().history(request.caller(), id(request), afterNumber(request), request.limit()),
                RunJson::nodeRecord);
    }

    private void addFeedback(RequestContext request) throws IOException {
        Id id = id(request);
        JsonField body = request.body();
        Id run = services.runs()
                .addFeedback(
                        request.caller(),
                        id,
                        body.get("key")
                                .optional()
                                .map(key -> key.text(MAX_FEEDBACK_KEY_LENGTH))
                                .orElse("user_feedback"),
                        body.get("score").number(0, 1),
                        body.get("comment")
                                .optional()
                                .map(comment -> comment.text(MAX_COMMENT_LENGTH))
                                .orElse(null));
        request.reply(RunJson.status(run, "feedback_recorded"));
    }

    private void feedback(RequestContext request) throws IOException {
        request.replyWithPage(
                services.runReader().feedback(request.caller(), id(request), afterNumber(request), request.limit()),
                RunJson::feedback);
    }

    private void usage(RequestContext request) throws IOException {
        Id after = request.afterId();
        request.replyWithPage(
                services.runReader()
                        .spendings(request.caller(), after == null ? null : after.thread(), request.limit()),
                RunJson::usageTotal);
    }

    private static Id id(RequestContext request) {
        return request.pathId("id", "run");
    }

    private static int afterNumber(RequestContext request) {
        return request.queryNumber("after", 0, Integer.MAX_VALUE).orElse(0);
    }
}
