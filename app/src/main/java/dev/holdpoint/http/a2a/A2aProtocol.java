package dev.holdpoint.http.a2a;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.admission.TurnAdmission;
import dev.holdpoint.conversation.ChatReader;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.http.ErrorFormat;
import dev.holdpoint.http.EventStream;
import dev.holdpoint.http.JsonField;
import dev.holdpoint.http.Protocol;
import dev.holdpoint.http.RequestContext;
import dev.holdpoint.http.Route;
import dev.holdpoint.http.TurnFollower;
import dev.holdpoint.json.Digests;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.RunStatus;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** The agent cards, and the JSON-RPC endpoints under {@code /a2a}. A client's disconnection never cancels its task. */
public final class A2aProtocol implements Protocol {
    private static final String CARD = "/.well-known/agent-card.json";

    private final EngineApi services;
    private final String defaultAgent;
    private final Cards cards;

    public A2aProtocol(EngineApi services, String defaultAgent, boolean needsSignIn) {
        this.services = services;
        this.defaultAgent = defaultAgent;
        this.cards = new Cards(needsSignIn);
    }

    @Override
    public List<Route> routes() {
        return List.of(
                Route.get(CARD, request -> card(request, defaultAgent, "/a2a")).openToAll(),
                Route.get("/a2a" + CARD, request -> card(request, defaultAgent, "/a2a"))
                        .openToAll(),
                Route.get("/a2a/{agent}" + CARD, request -> card(request, agentIn(request), "/a2a/" + agentIn(request)))
                        .openToAll(),
                Route.post("/a2a", request -> serve(request, Optional.empty())),
                Route.post("/a2a/{agent}", request -> serve(request, Optional.of(agentIn(request)))));
    }

    @Override
    public ErrorFormat errors() {
        return new ErrorFormat() {
            @Override
            public int invalidStatus() {
                return 400;
            }

            @Override
            public JsonNode body(RequestContext request, int status, RequestException error) {
                return RpcError.of(error).replyTo(request.bodySoFar());
            }
        };
    }

    private String agentIn(RequestContext request) {
        return services.agents()
                .definition(request.path("agent"))
                .orElseThrow(() -> RequestException.notFound("agent"))
                .name();
    }

    private void card(RequestContext request, String agent, String path) throws IOException {
        Dialect reader = request.header("A2A-Version")
                        .filter(version -> version.startsWith("1"))
                        .isPresent()
                ? Dialect.V1
                : Dialect.V03;
        request.setHeader("Vary", "A2A-Version, Origin");
        ObjectNode card = cards.of(services.agents().requireDefinition(agent), request.baseUrl() + path, reader);
        String etag = "W/\"" + Digests.of(Json.text(card)) + "\"";
        // Private, since the address in a card can come from the request's own headers.
        request.setHeader("Cache-Control", "private, max-age=60");
        request.setHeader("ETag", etag);
        if (request.header("If-None-Match").equals(Optional.of(etag))) request.replyNotModified("application/json");
        else request.reply(card);
    }

    private void serve(RequestContext request, Optional<String> agent) throws IOException, InterruptedException {
        try {
            dispatch(request, agent);
        } catch (RpcError error) {
            request.reply(error.replyTo(request.bodySoFar()));
        } catch (RequestException error) {
            if (!RpcError.isMethodError(error)) throw error;
            request.reply(RpcError.of(error).replyTo(request.bodySoFar()));
        }
    }

    private void dispatch(RequestContext request, Optional<String> agent) throws IOException, InterruptedException {
        JsonField body = request.body();
        if (!body.get("jsonrpc").json().asText().equals("2.0"))
            throw new RpcError(RpcError.INVALID_REQUEST, "jsonrpc must be \"2.0\".");
        if (body.get("id").isGiven() && !RpcError.isId(body.get("id").json()))
            throw new RpcError(RpcError.INVALID_REQUEST, "id must be text or a number.");
        JsonField params = body.get("params");
        if (params.isGiven() && !params.json().isContainerNode())
            throw new RpcError(RpcError.INVALID_REQUEST, "params must be a JSON object.");
        if (request.header("A2A-Version")
                .filter(version -> !Cards.speaks(version))
                .isPresent()) throw new RpcError(RpcError.VERSION, "A2A-Version must be 1.0 or 0.3.");
        String name = body.get("method").text(200);
        Dialect dialect = Dialect.of(name);
        var decoder = new MessageDecoder(services, request.caller(), agent, defaultAgent);
        switch (Dialect.Method.named(name).orElseThrow(() -> unknown(name))) {
            case SEND -> send(request, dialect, params, decoder);
            case STREAM -> {
                TurnAdmission.Accepted accepted =
                        services.chats().send(request.caller(), decoder.decode(params, request.idempotencyKey()));
                stream(
                        request,
                        dialect,
                        services.chatReader().ofRun(request.caller(), accepted.run()),
                        accepted.turn());
            }
            case GET ->
                sendResult(
                        request,
                        taskJson(request, dialect, taskIn(params))
                                .task(historyLength(params, Integer.MAX_VALUE), true));
            case LIST ->
                sendResult(
                        request,
                        new TaskListing(services, request.caller(), dialect)
                                .page(
                                        params,
                                        agent,
                                        params.get("contextId").optionalText().map(decoder::threadOf)));
            case CANCEL ->
                sendResult(
                        request,
                        taskJson(request, dialect, cancel(request, taskIn(params)))
                                .task(Integer.MAX_VALUE, true));
            case SUBSCRIBE -> {
                ChatReader.RunTurns runTurns = services.chatReader().ofRun(request.caller(), taskIn(params));
                if (runTurns.turns().getLast().turn().status().hasEnded())
                    throw new RpcError(RpcError.UNSUPPORTED, "That task has ended. Get it instead.");
                if (runTurns.turns().getLast().turn().status() == RunStatus.RUNNING)
                    stream(
                            request,
                            dialect,
                            runTurns,
                            runTurns.turns().getLast().id());
                else showPause(request, new TaskJson(dialect, runTurns));
            }
        }
    }

    private static RpcError unknown(String method) {
        if (method.toLowerCase(Locale.ROOT).contains("pushnotification"))
            return new RpcError(RpcError.NO_PUSH, "This server sends no push notifications.");
        return method.contains("Extended")
                ? new RpcError(RpcError.UNSUPPORTED, "This server has no extended card.")
                : new RpcError(RpcError.NO_METHOD, "There is no method " + method + ".");
    }

    private void send(RequestContext request, Dialect dialect, JsonField params, MessageDecoder decoder)
            throws IOException, InterruptedException {
        JsonField configuration = params.get("configuration");
        boolean waits = !configuration.get("returnImmediately").flag(false)
                && configuration.get("blocking").flag(true);

        int history = historyLength(configuration, Integer.MAX_VALUE);
        TurnAdmission.Accepted accepted =
                services.chats().send(request.caller(), decoder.decode(params, request.idempotencyKey()));
        if (waits) follower(request, accepted.run(), accepted.turn()).await(_ -> {}, true);
        sendResult(
                request,
                dialect.oneOf("task", taskJson(request, dialect, accepted.run()).task(history, true)));
    }

    private void stream(RequestContext request, Dialect dialect, ChatReader.RunTurns runTurns, Id turn)
            throws IOException {
        EventStream out = request.stream();
        var encoder = new TaskEncoder(
                new TaskJson(dialect, runTurns),
                turn,
                () -> taskJson(request, dialect, runTurns.run()),
                value -> out.data(result(request, value)));
        follower(request, runTurns.run(), turn).stream(encoder::add, out, true)
                .ifPresent(error -> out.data(RpcError.of(error).replyTo(request.bodySoFar())));
        out.end();
    }

    private static void showPause(RequestContext request, TaskJson taskJson) throws IOException {
        EventStream out = request.stream();
        out.data(result(request, taskJson.dialect().oneOf("task", taskJson.task(Integer.MAX_VALUE, true))));
        out.data(result(request, taskJson.statusUpdate()));
        out.end();
    }

    private Id cancel(RequestContext request, Id task) {
        try {
            return services.runs().cancel(request.caller(), task);
        } catch (RequestException error) {
            throw error.kind() == RequestException.Kind.CONFLICT
                    ? new RpcError(RpcError.NOT_CANCELABLE, error.getMessage())
                    : error;
        }
    }

    private TurnFollower follower(RequestContext request, Id run, Id turn) {
        return new TurnFollower(services, request, run, turn, TurnFollower.OnDisconnect.IGNORE);
    }

    private TaskJson taskJson(RequestContext request, Dialect dialect, Id run) {
        return new TaskJson(dialect, services.chatReader().ofRun(request.caller(), run));
    }

    private static Id taskIn(JsonField params) {
        return Id.parse(params.get("id").text()).orElseThrow(() -> RequestException.notFound("task"));
    }

    static int historyLength(JsonField holder, int fallback) {
        return holder.get("historyLength")
                .optional()
                .map(given -> (int) given.whole(0, Integer.MAX_VALUE))
                .orElse(fallback);
    }

    private static ObjectNode result(RequestContext request, ObjectNode value) {
        return RpcError.reply(request.bodySoFar(), "result", value);
    }

    private static void sendResult(RequestContext request, ObjectNode value) throws IOException {
        request.reply(result(request, value));
    }
}
