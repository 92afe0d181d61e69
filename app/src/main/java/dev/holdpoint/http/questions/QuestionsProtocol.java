package dev.holdpoint.http.questions;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.http.JsonField;
import dev.holdpoint.http.Protocol;
import dev.holdpoint.http.RequestContext;
import dev.holdpoint.http.Route;
import dev.holdpoint.service.QuestionService;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.wire.WireJson;
import java.io.IOException;
import java.util.List;

/** The routes under {@code /questions}. */
public final class QuestionsProtocol implements Protocol {
    private static final int MAX_COMMENT_LENGTH = 10_000;

    private final EngineApi services;

    public QuestionsProtocol(EngineApi services) {
        this.services = services;
    }

    @Override
    public List<Route> routes() {
        return List.of(
                Route.get("/questions", this::list),
                Route.get("/questions/{id}", this::show),
                Route.post("/questions/{id}/answer", this::answer).openToVisitors());
    }

    private void list(RequestContext call) throws IOException {
        var filter = new QuestionService.Filter(
                call.queryChoice("status", QuestionRecord.Status.class),
                call.query("agent").map(services.agents()::canonicalName),
                call.query("type"),
                call.descending(false));
        call.replyWithPage(
                services.questions().list(call.caller(), filter, call.afterId(), call.limit()),
                found -> shape(call, found));
    }

    private void show(RequestContext call) throws IOException {
        call.reply(shape(call, services.questions().get(call.caller(), call.pathId("id", "question"))));
    }

    private void answer(RequestContext call) throws IOException {
        Id id = call.pathId("id", "question");
        JsonField body = call.body();
        String comment = body.get("comment")
                .optional()
                .map(given -> given.text(MAX_COMMENT_LENGTH))
                .filter(text -> !text.isBlank())
                .orElse(null);
        services.questions().answer(call.caller(), id, body.get("value").any(), comment, call.idempotency());
        show(call);
    }

    private static ObjectNode shape(RequestContext call, QuestionService.Found found) {
        return WireJson.question(found.id().thread(), found.question())
                .put("link", WireJson.link(call.baseUrl(), found.id()))
                .put("needs_approver", found.needsApprover())
                .put("may_answer", found.mayAnswer())
                .put("owner", WireJson.owner(found.owner()));
    }
}
