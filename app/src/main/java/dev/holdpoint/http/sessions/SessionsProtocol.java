package dev.holdpoint.http.sessions;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.admission.TurnAdmission;
import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Text;
import dev.holdpoint.conversation.ChatCommand;
import dev.holdpoint.conversation.ChatReader;
import dev.holdpoint.conversation.SessionFinder;
import dev.holdpoint.conversation.TurnActions;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.http.JsonField;
import dev.holdpoint.http.Protocol;
import dev.holdpoint.http.RequestContext;
import dev.holdpoint.http.Route;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Failure;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.ThreadHeader;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.thread.Turn;
import dev.holdpoint.wire.WireJson;
import java.io.IOException;
import java.util.List;

/** The routes under {@code /sessions}. */
public final class SessionsProtocol implements Protocol {

    private static final int MAX_TITLE_LENGTH = 100;

    private enum Include {
        ACTIONS
    }

    private final EngineApi services;
    private final String defaultAgent;

    public SessionsProtocol(EngineApi services, String defaultAgent) {
        this.services = services;
        this.defaultAgent = defaultAgent;
    }

    @Override
    public List<Route> routes() {
        return List.of(
                Route.post("/sessions", this::open).openToVisitors(),
                Route.get("/sessions", this::list),
                Route.get("/sessions/{id}", this::session).openToVisitors(),
                Route.delete("/sessions/{id}", this::delete).openToVisitors(),
                Route.post("/sessions/{id}/turns", this::send).openToVisitors(),
                Route.get("/sessions/{id}/turns/{turn_id}", this::turn).openToVisitors());
    }

    private void open(RequestContext request) throws IOException {
        JsonField body = request.body();
        Agent agent = services.agents()
                .requireDefinition(
                        body.get("graph_id").optional().map(JsonField::text).orElse(defaultAgent));
        JsonField metadata = body.get("metadata");
        ThreadId id = services.threads()
                .openSession(
                        request.caller(), agent, metadata.json().isMissingNode() ? Json.object() : metadata.object());
        request.reply(Json.object()
                .put("id", id.toString())
                .put("graph_id", agent.name())
                .put("status", "created"));
    }

    private void list(RequestContext request) throws IOException {
        var query = new SessionFinder.Query(
                request.query("graph_id").map(services.agents()::canonicalName),
                request.queryOnce("q").orElse(""),
                request.queryChoice("order_by", SessionFinder.Order.class).orElse(SessionFinder.Order.CREATED_AT),
                request.afterId(),
                request.limit());
        request.replyWithPage(
                services.sessions().find(request.caller(), query),
                listed -> summary(listed.id(), listed.header())
                        .put("last_used_at", WireJson.time(listed.lastUsedAt()))
                        .put("title", Text.shorten(listed.opening(), MAX_TITLE_LENGTH)));
    }

    private ObjectNode summary(ThreadId id, ThreadHeader header) {
        return Json.object()
                .put("id", id.toString())
                .put("graph_id", requireNonNullElse(header.origin().agent(), defaultAgent))
                .put(
                        "status",
                        header.turn() == null
                                ? "created"
                                : header.turn().status().label())
                .put("created_at", WireJson.time(header.origin().createdAt()));
    }

    private void session(RequestContext request) throws IOException {
        ThreadId id = id(request);
        boolean withActions = request.queryChoice("include", Include.class).isPresent();
        ChatReader.ThreadTurns chat =
                services.chatReader().ofThread(request.caller(), id, request.afterId(), request.limit(), withActions);

        ObjectNode json = summary(id, chat.header());
        json.set("metadata", chat.metadata());
        ObjectNode page = RequestContext.pageOf(chat.turns(), SessionsProtocol::turnJson);
        json.set("turns", page.remove("data"));
        request.reply(json.setAll(page));
    }

    private void delete(RequestContext request) throws IOException {
        services.threads().delete(request.caller(), id(request), "session");
        request.reply(Json.object().put("deleted", true));
    }

    private void send(RequestContext request) throws IOException {
        ThreadId id = id(request);
        ChatCommand command = new TurnDecoder(defaultAgent).decode(request.body(), id, request.idempotencyKey());
        TurnAdmission.Accepted accepted = services.chats().send(request.caller(), command);
        request.reply(brief(accepted.turn(), accepted.run(), "in_progress"));
    }

    private void turn(RequestContext request) throws IOException {
        ThreadId session = id(request);
        Id asked = request.pathId("turn_id", "turn in this session");
        request.reply(turnJson(asked, services.chatReader().latestOfRun(request.caller(), session, asked)));
    }

    private static ObjectNode brief(Id turn, Id run, String status) {
        return Json.object()
                .put("id", turn.toString())
                .put("session_id", turn.thread().toString())
                .put("run_id", run.toString())
                .put("status", status);
    }

    private static ObjectNode turnJson(ChatReader.SessionTurn turn) {
        ObjectNode json = turnJson(turn.text().id(), turn.text());
        turn.actions().ifPresent(actions -> json.set("actions", actionsJson(actions)));
        return json;
    }

    private static ObjectNode actionsJson(TurnActions actions) {
        ObjectNode json = Json.object().put("effects", actions.effects()).put("unconfirmed", actions.unconfirmed());
        json.putArray("tool_runs")
                .addAll(actions.toolRuns().stream().map(WireJson::toolRun).toList());
        return json;
    }

    private static ObjectNode turnJson(Id id, ChatReader.TurnText text) {
        Turn turn = text.turn();
        String status = switch (turn.statusInChat()) {
            case RUNNING -> "in_progress";
            case INTERRUPTED, WAITING, COMPLETE -> "completed";
            case ERROR, CANCELLED -> "failed";
        };
        ObjectNode json =
                brief(id, id.thread().id(turn.run()), status).put("created_at", WireJson.time(turn.startedAt()));
        json.put("run_status", turn.status().label())
                .put("text", text.agentText())
                .set("questions", WireJson.questions(id.thread(), text.asked()));
        json.set("waits", WireJson.waits(turn.waits()));
        ArrayNode input = json.putArray("input");
        if (!text.userText().isEmpty()) input.addObject().put("role", "user").put("content", text.userText());
        if (status.equals("failed"))
            json.put("error", turn.failure().map(Failure::message).orElse("The run was cancelled."));
        if (status.equals("completed")) {
            json.putObject("output")
                    .putArray("messages")
                    .addObject()
                    .put("role", "assistant")
                    .put("content", text.reply());
            json.setAll(WireJson.grounds(text.grounds()));
        }
        text.asked().stream()
                .findFirst()
                .ifPresent(question -> json.put(
                                "interrupt_type", question.posed().type())
                        .put("question_id", id.thread().id(question.number()).toString()));
        return json;
    }

    private static ThreadId id(RequestContext request) {
        return ThreadId.parse(request.path("id")).orElseThrow(() -> RequestException.notFound("session"));
    }
}
