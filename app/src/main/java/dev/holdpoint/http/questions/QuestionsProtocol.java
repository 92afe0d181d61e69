package dev.holdpoint.http.questions;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.http.AnswerFields;
import dev.holdpoint.http.Protocol;
import dev.holdpoint.http.RequestContext;
import dev.holdpoint.http.Route;
import dev.holdpoint.http.SearchQuery;
import dev.holdpoint.json.Json;
import dev.holdpoint.service.QuestionMatch;
import dev.holdpoint.service.QuestionService;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.wire.WireJson;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The routes under {@code /questions}. */
public final class QuestionsProtocol implements Protocol {
    private static final int MAX_SEARCH_LENGTH = 500;

    private final EngineApi services;

    private enum Flag {
        TRUE,
        FALSE
    }

    public QuestionsProtocol(EngineApi services) {
        this.services = services;
    }

    @Override
    public List<Route> routes() {
        return List.of(
                Route.get("/questions", this::list),
                Route.get("/questions/count", this::count),
                Route.get("/questions/{id}", this::show),
                Route.get("/questions/{id}/context", this::context),
                Route.post("/questions/{id}/answer", this::answer).openToVisitors());
    }

    private static Optional<String> searchText(RequestContext request, String name) {
        Optional<String> text = request.queryOnce(name);
        if (text.filter(given -> given.length() > MAX_SEARCH_LENGTH).isPresent())
            throw RequestException.invalid(name, "A search may have at most " + MAX_SEARCH_LENGTH + " characters.");
        return text;
    }

    private QuestionService.Filter filter(RequestContext request) {
        return new QuestionService.Filter(
                request.queryChoice("status", QuestionRecord.Status.class),
                request.query("agent").or(() -> request.query("graph_id")).map(services.agents()::canonicalName),
                request.query("type"),
                request.descending(false),
                SearchQuery.read(request),
                QuestionMatch.of(
                        searchText(request, "q"),
                        searchText(request, "requester"),
                        request.queryChoice("may_answer", Flag.class).map(Flag.TRUE::equals)));
    }

    private void count(RequestContext request) throws IOException {
        request.reply(Json.tree(services.questions().count(request.caller(), filter(request))));
    }

    private void list(RequestContext request) throws IOException {
        request.replyWithPage(
                services.questions().list(request.caller(), filter(request), request.afterId(), request.limit()),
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

    private static @Nullable String settledBy(QuestionRecord question) {
        return Optional.ofNullable(question.settlement())
                .map(QuestionRecord.Settlement::by)
                .filter(person -> !person.principal().isEmpty())
                .map(QuestionRecord.Person::name)
                .orElse(null);
    }

    private static ObjectNode toJson(RequestContext request, QuestionService.Found found) {
        return WireJson.question(found.id().thread(), found.question())
                .put("link", WireJson.link(request.baseUrl(), found.id()))
                .put("needs_approver", found.needsApprover())
                .put("may_answer", found.mayAnswer())
                .put("may_edit", found.mayEdit())
                .put("may_read_run", found.mayReadRun())
                .put("requester", found.requester())
                .put("settled_by", settledBy(found.question()))
                .put("owner", WireJson.owner(found.owner()))
                .put("end_user", WireJson.endUser(found.owner()))
                .set("metadata", found.metadata().values());
    }
}
