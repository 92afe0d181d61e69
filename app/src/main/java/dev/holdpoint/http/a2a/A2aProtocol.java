package dev.holdpoint.http.a2a;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.admission.TurnAdmission;
import dev.holdpoint.conversation.ChatReader;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.history.Transcript;
import dev.holdpoint.http.ErrorFormat;
import dev.holdpoint.http.EventStream;
import dev.holdpoint.http.JsonField;
import dev.holdpoint.http.Protocol;
import dev.holdpoint.http.RequestContext;
import dev.holdpoint.http.Route;
import dev.holdpoint.http.TurnFollower;
import dev.holdpoint.thread.Event;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.RunStatus;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Consumer;

/** The cards, and the JSON-RPC endpoints under {@code /a2a}. A client that leaves never cancels its task. */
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
            public JsonNode body(RequestContext request, int status, RequestException refusal) {
                return RpcError.of(refusal).reply(request);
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
        request.reply(cards.of(services.agents().requireDefinition(agent), request.baseUrl() + path, reader));
    }

    private void serve(RequestContext request, Optional<String> agent) throws IOException, InterruptedException {
        try {
            dispatch(request, agent);
        } catch (RpcError error) {
            request.reply(error.reply(request));
        } catch (RequestException refusal) {
            if (!RpcError.isOfTheMethod(refusal)) throw refusal;
            request.reply(RpcError.of(refusal).reply(request));
        }
    }

    private void dispatch(RequestContext request, Optional<String> agent) throws IOException, InterruptedException {
        JsonField body = request.body();
        if (!body.get("jsonrpc").json().asText().equals("2.0"))
            throw new RpcError(RpcError.INVALID_REQUEST, "jsonrpc must be \"2.0\".");
        if (request.header("A2A-Version")
                .filter(version -> !Cards.speaks(version))
                .isPresent()) throw new RpcError(RpcError.VERSION, "A2A-Version must be 1.0 or 0.3.");
        String name = body.get("method").text(200);
        Dialect dialect = Dialect.of(name);
        JsonField params = body.get("params");
        var sending = new MessageDecoder(services, request, agent, defaultAgent);
        switch (Dialect.Method.named(name).orElseThrow(() -> unknown(name))) {
            case SEND -> send(request, dialect, params, sending);
            case STREAM -> {
                TurnAdmission.Accepted accepted = sending.accept(params);
                stream(
                        request,
                        dialect,
                        services.chatReader().ofRun(request.caller(), accepted.run()),
                        accepted.turn());
            }
            case GET ->
                answer(
                        request,
                        shapes(request, dialect, taskIn(params)).task(historyLength(params, Integer.MAX_VALUE), true));
            case LIST ->
                answer(
                        request,
                        new TaskListing(services, request.caller(), dialect)
                                .page(
                                        params,
                                        agent,
                                        params.get("contextId").optionalText().map(sending::threadOf)));
            case CANCEL ->
                answer(
                        request,
                        shapes(request, dialect, cancel(request, taskIn(params)))
                                .task(Integer.MAX_VALUE, true));
            case SUBSCRIBE -> {
                ChatReader.RunTurns talk = services.chatReader().ofRun(request.caller(), taskIn(params));
                if (talk.turns().getLast().turn().status().hasEnded())
                    throw new RpcError(RpcError.UNSUPPORTED, "That task has ended. Get it instead.");
                if (talk.turns().getLast().turn().status() == RunStatus.RUNNING)
                    stream(request, dialect, talk, talk.turns().getLast().id());
                else showPause(request, new TaskJson(dialect, talk));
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

    private void send(RequestContext request, Dialect dialect, JsonField params, MessageDecoder sending)
            throws IOException, InterruptedException {
        JsonField configuration = params.get("configuration");
        boolean waits = !configuration.get("returnImmediately").flag(false)
                && configuration.get("blocking").flag(true);

        int history = historyLength(configuration, Integer.MAX_VALUE);
        TurnAdmission.Accepted accepted = sending.accept(params);
        if (waits) watching(request, accepted.run(), accepted.turn()).await(_ -> {}, true);
        answer(
                request,
                dialect.oneOf("task", shapes(request, dialect, accepted.run()).task(history, true)));
    }

    private void stream(RequestContext request, Dialect dialect, ChatReader.RunTurns talk, Id turn) throws IOException {
        EventStream out = request.stream();
        Consumer<ObjectNode> send =
                result -> out.data(RpcError.envelope(request).set("result", result));
        var shapes = new TaskJson(dialect, talk);
        send.accept(dialect.oneOf("task", shapes.taskDuring(turn)));
        var text = new Transcript();
        Optional<RequestException> brokenOff = watching(request, talk.run(), turn).stream(
                event -> {
                    boolean append = !text.text().isEmpty() && !(event instanceof Event.Restarted);
                    String added = text.add(event) + (event instanceof Event.Ended ? text.listSources() : "");
                    boolean hasText = event instanceof Event.Restarted
                            || (!text.text().isEmpty()
                                    && (event instanceof Event.Token || event instanceof Event.Ended));
                    if (hasText)
                        send.accept(shapes.artifactUpdate(
                                turn,
                                append ? added : text.text(),
                                text.grounds(),
                                append,
                                event instanceof Event.Ended));
                    if (event instanceof Event.Ended)
                        send.accept(
                                shapes(request, dialect, talk.run()).upTo(turn).statusUpdate());
                },
                out,
                true);
        brokenOff.ifPresent(refusal -> out.data(RpcError.of(refusal).reply(request)));
        out.end();
    }

    private static void showPause(RequestContext request, TaskJson shapes) throws IOException {
        EventStream out = request.stream();
        out.data(RpcError.envelope(request)
                .set("result", shapes.dialect().oneOf("task", shapes.task(Integer.MAX_VALUE, true))));
        out.data(RpcError.envelope(request).set("result", shapes.statusUpdate()));
        out.end();
    }

    private Id cancel(RequestContext request, Id task) {
        try {
            return services.runs().cancel(request.caller(), task);
        } catch (RequestException refusal) {
            throw refusal.kind() == RequestException.Kind.CONFLICT
                    ? new RpcError(RpcError.NOT_CANCELABLE, refusal.getMessage())
                    : refusal;
        }
    }

    private TurnFollower watching(RequestContext request, Id run, Id turn) {
        return new TurnFollower(services, request, run, turn, TurnFollower.OnDisconnect.NONE);
    }

    private TaskJson shapes(RequestContext request, Dialect dialect, Id run) {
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

    private static void answer(RequestContext request, ObjectNode result) throws IOException {
        request.reply(RpcError.envelope(request).set("result", result));
    }
}
