package dev.holdpoint.http.runs;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.holdpoint.http.Call;
import dev.holdpoint.http.Field;
import dev.holdpoint.http.Protocol;
import dev.holdpoint.http.Route;
import dev.holdpoint.run.Door;
import dev.holdpoint.run.Feed;
import dev.holdpoint.run.Intake;
import dev.holdpoint.run.RunReader;
import dev.holdpoint.run.data.Id;
import dev.holdpoint.run.data.Refusal;
import dev.holdpoint.run.data.RunStatus;
import dev.holdpoint.run.transition.Answer;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;

/** The routes under {@code /runs}. */
public final class RunsProtocol implements Protocol {
    private static final int LONGEST_COMMENT = 10_000;
    private static final int LONGEST_FEEDBACK_KEY = 200;

    /** Container Apps ends a request after 240 seconds. */
    private static final int LONGEST_WAIT_SECONDS = 200;

    private final Door door;

    public RunsProtocol(Door door) {
        this.door = door;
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

    private void start(Call call) throws IOException, InterruptedException {
        Optional<Duration> wait = patience(call);
        Field body = call.body();
        Intake.Accepted accepted = door.runs()
                .start(
                        call.caller(),
                        body.get("graph_id").text(),
                        body.get("input").object(),
                        call.idempotency());
        call.reply(
                wait.isPresent()
                        ? settled(call, accepted.run(), wait.get())
                        : RunShapes.status(accepted.run(), "running")
                                .put("thread_id", accepted.run().thread().toString())
                                .put("graph_id", accepted.agent()));
    }

    private void list(Call call) throws IOException {
        Optional<String> agent =
                call.query("graph_id").or(() -> call.query("agent")).map(door.agents()::spelt);
        var filter = new RunReader.Filter(call.queryChoice("status", RunStatus.class), agent);
        call.replyWithPage(
                door.runReader().list(call.caller(), filter, call.afterId(), call.limit()), RunShapes::summary);
    }

    private void state(Call call) throws IOException, InterruptedException {
        call.reply(settled(call, id(call), patience(call).orElse(Duration.ZERO)));
    }

    private static Optional<Duration> patience(Call call) {
        return call.query("wait")
                .map(text -> new Field("wait", TextNode.valueOf(text)).number(0, Integer.MAX_VALUE))
                .map(seconds -> Duration.ofMillis((long) (Math.min(seconds, LONGEST_WAIT_SECONDS) * 1_000)));
    }

    /** The run's state once it has paused or ended, or as it stands when the time is up. */
    private ObjectNode settled(Call call, Id run, Duration wait) throws InterruptedException {
        if (wait.isPositive()) {
            long deadline = System.nanoTime() + wait.toNanos();
            try (Feed feed = door.runReader().follow(call.caller(), run, OptionalInt.empty())) {
                while (!feed.hasEnded() && System.nanoTime() - deadline < 0) {
                    var _ = feed.next(Duration.ofNanos(deadline - System.nanoTime()));
                }
            }
        }
        return RunShapes.state(door.runReader().detail(call.caller(), run), door.agents());
    }

    private void stream(Call call) throws IOException, InterruptedException {
        OptionalInt after = call.headerNumber("Last-Event-ID", 0, Integer.MAX_VALUE);
        try (Feed feed = door.runReader().follow(call.caller(), id(call), after)) {
            new RunStream(feed, call.stream()).send();
        }
    }

    private void resume(Call call) throws IOException, InterruptedException {
        Id id = id(call);
        Optional<Duration> wait = patience(call);
        Field body = call.body();
        var answer = new Answer(
                body.get("question_id").optionalId("question here").orElse(null),
                body.get("resume_value").any());
        try {
            Id run = door.runs()
                    .answer(call.caller(), id, answer, call.idempotency())
                    .run();
            call.reply(wait.isPresent() ? settled(call, run, wait.get()) : RunShapes.status(run, "running"));
        } catch (Refusal refusal) {
            throw refusal.field().equals("value") ? refusal.at("resume_value") : refusal;
        }
    }

    private void cancel(Call call) throws IOException {
        call.reply(RunShapes.status(door.runs().cancel(call.caller(), id(call)), "cancelled"));
    }

    private void retry(Call call) throws IOException {
        call.reply(RunShapes.status(
                door.runs().retry(call.caller(), id(call), call.idempotency()).run(), "running"));
    }

    private void history(Call call) throws IOException {
        call.replyWithPage(
                door.runReader().history(call.caller(), id(call), afterNumber(call), call.limit()), RunShapes::visit);
    }

    private void addFeedback(Call call) throws IOException {
        Id id = id(call);
        Field body = call.body();
        Id run = door.runs()
                .addFeedback(
                        call.caller(),
                        id,
                        body.get("key")
                                .optional()
                                .map(key -> key.text(LONGEST_FEEDBACK_KEY))
                                .orElse("user_feedback"),
                        body.get("score").number(0, 1),
                        body.get("comment")
                                .optional()
                                .map(comment -> comment.text(LONGEST_COMMENT))
                                .orElse(null));
        call.reply(RunShapes.status(run, "feedback_recorded"));
    }

    private void feedback(Call call) throws IOException {
        call.replyWithPage(
                door.runReader().feedback(call.caller(), id(call), afterNumber(call), call.limit()),
                RunShapes::feedback);
    }

    private void usage(Call call) throws IOException {
        Id after = call.afterId();
        call.replyWithPage(
                door.runReader().spendings(call.caller(), after == null ? null : after.thread(), call.limit()),
                RunShapes::spending);
    }

    private static Id id(Call call) {
        return call.pathId("id", "run");
    }

    private static int afterNumber(Call call) {
        return call.queryNumber("after", 0, Integer.MAX_VALUE).orElse(0);
    }
}
