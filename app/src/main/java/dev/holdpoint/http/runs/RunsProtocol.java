package dev.holdpoint.http.runs;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.holdpoint.admission.TurnAdmission;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.http.JsonField;
import dev.holdpoint.http.Protocol;
import dev.holdpoint.http.RequestContext;
import dev.holdpoint.http.Route;
import dev.holdpoint.service.EventCursor;
import dev.holdpoint.service.RunReader;
import dev.holdpoint.thread.Answer;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.RunStatus;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;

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
                Route.get("/runs/{id}/state", this::state).openToVisitors(),
                Route.get("/runs/{id}/stream", this::stream).openToVisitors(),
                Route.post("/runs/{id}/resume", this::resume).openToVisitors(),
                Route.post("/runs/{id}/cancel", this::cancel).openToVisitors(),
                Route.post("/runs/{id}/retry", this::retry).openToVisitors(),
                Route.get("/runs/{id}/history", this::history),
                Route.post("/runs/{id}/feedback", this::addFeedback).openToVisitors(),
                Route.get("/runs/{id}/feedback", this::feedback),
                Route.get("/usage", this::usage));
    }

    private void start(RequestContext call) throws IOException, InterruptedException {
        Optional<Duration> wait = patience(call);
        JsonField body = call.body();
        TurnAdmission.Accepted accepted = services.runs()
                .start(
                        call.caller(),
                        body.get("graph_id").text(),
                        body.get("input").object(),
                        call.idempotency());
        call.reply(
                wait.isPresent()
                        ? settled(call, accepted.run(), wait.get())
                        : RunJson.status(accepted.run(), "running")
                                .put("thread_id", accepted.run().thread().toString())
                                .put("graph_id", accepted.agent()));
    }

    private void list(RequestContext call) throws IOException {
        Optional<String> agent =
                call.query("graph_id").or(() -> call.query("agent")).map(services.agents()::canonicalName);
        var filter = new RunReader.Filter(call.queryChoice("status", RunStatus.class), agent);
        call.replyWithPage(
                services.runReader().list(call.caller(), filter, call.afterId(), call.limit()), RunJson::summary);
    }

    private void state(RequestContext call) throws IOException, InterruptedException {
        call.reply(settled(call, id(call), patience(call).orElse(Duration.ZERO)));
    }

    private static Optional<Duration> patience(RequestContext call) {
        return call.query("wait")
                .map(text -> new JsonField("wait", TextNode.valueOf(text)).number(0, Integer.MAX_VALUE))
                .map(seconds -> Duration.ofMillis((long) (Math.min(seconds, MAX_WAIT_SECONDS) * 1_000)));
    }

    /** The run's state once it has paused or ended, or as it stands when the time is up. */
    private ObjectNode settled(RequestContext call, Id run, Duration wait) throws InterruptedException {
        if (wait.isPositive()) {
            long deadline = System.nanoTime() + wait.toNanos();
            try (EventCursor cursor = services.runReader().follow(call.caller(), run, OptionalInt.empty())) {
                while (!cursor.hasEnded() && System.nanoTime() - deadline < 0) {
                    var _ = cursor.next(Duration.ofNanos(deadline - System.nanoTime()));
                }
            }
        }
        return RunJson.state(services.runReader().detail(call.caller(), run), services.agents());
    }

    private void stream(RequestContext call) throws IOException, InterruptedException {
        OptionalInt after = call.headerNumber("Last-Event-ID", 0, Integer.MAX_VALUE);
        try (EventCursor cursor = services.runReader().follow(call.caller(), id(call), after)) {
            new RunStream(cursor, call.stream()).send();
        }
    }

    private void resume(RequestContext call) throws IOException, InterruptedException {
        Id id = id(call);
        Optional<Duration> wait = patience(call);
        JsonField body = call.body();
        var answer = new Answer(
                body.get("question_id").optionalId("question here").orElse(null),
                body.get("resume_value").any());
        try {
            Id run = services.runs()
                    .answer(call.caller(), id, answer, call.idempotency())
                    .run();
            call.reply(wait.isPresent() ? settled(call, run, wait.get()) : RunJson.status(run, "running"));
        } catch (RequestException refusal) {
            throw refusal.field().equals("value") ? refusal.at("resume_value") : refusal;
        }
    }

    private void cancel(RequestContext call) throws IOException {
        call.reply(RunJson.status(services.runs().cancel(call.caller(), id(call)), "cancelled"));
    }

    private void retry(RequestContext call) throws IOException {
        call.reply(RunJson.status(
                services.runs()
                        .retry(call.caller(), id(call), call.idempotency())
                        .run(),
                "running"));
    }

    private void history(RequestContext call) throws IOException {
        call.replyWithPage(
                services.runReader().history(call.caller(), id(call), afterNumber(call), call.limit()), RunJson::visit);
    }

    private void addFeedback(RequestContext call) throws IOException {
        Id id = id(call);
        JsonField body = call.body();
        Id run = services.runs()
                .addFeedback(
                        call.caller(),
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
        call.reply(RunJson.status(run, "feedback_recorded"));
    }

    private void feedback(RequestContext call) throws IOException {
        call.replyWithPage(
                services.runReader().feedback(call.caller(), id(call), afterNumber(call), call.limit()),
                RunJson::feedback);
    }

    private void usage(RequestContext call) throws IOException {
        Id after = call.afterId();
        call.replyWithPage(
                services.runReader().spendings(call.caller(), after == null ? null : after.thread(), call.limit()),
                RunJson::spending);
    }

    private static Id id(RequestContext call) {
        return call.pathId("id", "run");
    }

    private static int afterNumber(RequestContext call) {
        return call.queryNumber("after", 0, Integer.MAX_VALUE).orElse(0);
    }
}
