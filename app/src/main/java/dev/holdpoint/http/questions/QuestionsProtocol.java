package dev.holdpoint.http.questions;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.http.AnswerFields;
import dev.holdpoint.http.Protocol;
import dev.holdpoint.http.RequestContext;
import dev.holdpoint.http.Route;
import dev.holdpoint.http.SearchQuery;
import dev.holdpoint.service.QuestionService;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.wire.WireJson;
import java.io.IOException;
import java.util.List;

/** The routes under {@code /questions}. */
public final class QuestionsProtocol implements Protocol {
    private final EngineApi services;

    public QuestionsProtocol(EngineApi services) {
        this.services = services;
    }

    @Override
    public List<Route> routes() {
        return List.of(
                Route.get("/questions", this::list),
                Route.get("/questions/{id}", this::show),
                Route.get("/questions/{id}/context", this::context),
                Route.post("/questions/{id}/answer", this::answer).openToVisitors());
    }

    private void list(RequestContext request) throws IOException {
        var filter = new QuestionService.Filter(
                request.queryChoice("status", QuestionRecord.Status.class),
                request.query("agent").map(services.agents()::canonicalName),
                request.query("type"),
                request.descending(false),
                SearchQuery.read(request));
        request.replyWithPage(
                services.questions().list(request.caller(), filter, request.afterId(), request.limit()),
                found -> toJson(request, found));
    }

    private void show(RequestContext request) throws IOException {
        request.reply(toJson(request, services.questions().get(request.caller(), request.pathId("id", "question"))));
    }

    private void context(RequestContext request) throws IOException {
        request.reply(ContextJson.of(services.questions().context(request.caller(), request.pathId("id", "question"))));
    }

    private void answer(RequestContext request) throws IOException, InterruptedException {
        Id id = request.pathId("id", "question");
        services.questions()
                .answer(request.caller(), AnswerFields.read(request.body(), "value", id), request.idempotency());
        request.reply(toJson(request, services.questions().getOnceReplaced(request.caller(), id)));
    }

    private static ObjectNode toJson(RequestContext request, QuestionService.Found found) {
        return WireJson.question(found.id().thread(), found.question())
                .put("link", WireJson.link(request.baseUrl(), found.id()))
                .put("needs_approver", found.needsApprover())
                .put("may_answer", found.mayAnswer())
                .put("may_edit", found.mayEdit())
                .put("owner", WireJson.owner(found.owner()))
                .put("end_user", WireJson.endUser(found.owner()))
                .set("metadata", found.metadata().values());
    }
}
