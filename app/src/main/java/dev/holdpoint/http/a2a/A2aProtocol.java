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
                Route.get(CARD, call -> card(call, defaultAgent, "/a2a")).openToAll(),
                Route.get("/a2a" + CARD, call -> card(call, defaultAgent, "/a2a"))
                        .openToAll(),
                Route.get("/a2a/{agent}" + CARD, call -> card(call, agentIn(call), "/a2a/" + agentIn(call)))
                        .openToAll(),
                Route.post("/a2a", call -> serve(call, Optional.empty())),
                Route.post("/a2a/{agent}", call -> serve(call, Optional.of(agentIn(call)))));
    }

    @Override
    public ErrorFormat errors() {
        return new ErrorFormat() {
            @Override
            public int invalidStatus() {
                return 400;
            }

            @Override
            public JsonNode body(RequestContext call, int status, RequestException refusal) {
                return RpcError.of(refusal).reply(call);
            }
        };
    }

    private String agentIn(RequestContext call) {
        return services.agents()
                .definition(call.path("agent"))
                .orElseThrow(() -> RequestException.notFound("agent"))
                .name();
    }

    private void card(RequestContext call, String agent, String path) throws IOException {
        Dialect reader = call.header("A2A-Version")
                        .filter(version -> version.startsWith("1"))
                        .isPresent()
                ? Dialect.V1
                : Dialect.V03;
        call.setHeader("Vary", "A2A-Version, Origin");
        call.reply(cards.of(services.agents().requireDefinition(agent), call.baseUrl() + path, reader));
    }

    private void serve(RequestContext call, Optional<String> agent) throws IOException, InterruptedException {
        try {
            dispatch(call, agent);
        } catch (RpcError error) {
            call.reply(error.reply(call));
        } catch (RequestException refusal) {
            if (!RpcError.isOfTheMethod(refusal)) throw refusal;
            call.reply(RpcError.of(refusal).reply(call));
        }
    }

    private void dispatch(RequestContext call, Optional<String> agent) throws IOException, InterruptedException {
        JsonField body = call.body();
        if (!body.get("jsonrpc").json().asText().equals("2.0"))
            throw new RpcError(RpcError.INVALID_REQUEST, "jsonrpc must be \"2.0\".");
        if (call.header("A2A-Version").filter(version -> !Cards.speaks(version)).isPresent())
            throw new RpcError(RpcError.VERSION, "A2A-Version must be 1.0 or 0.3.");
        String name = body.get("method").text(200);
        Dialect dialect = Dialect.of(name);
        JsonField params = body.get("params");
        var sending = new MessageDecoder(services, call, agent, defaultAgent);
        switch (Dialect.Method.named(name).orElseThrow(() -> unknown(name))) {
            case SEND -> send(call, dialect, params, sending);
            case STREAM -> {
                TurnAdmission.Accepted accepted = sending.accept(params);
                stream(call, dialect, services.chatReader().ofRun(call.caller(), accepted.run()), accepted.turn());
            }
            case GET ->
                answer(
                        call,
                        shapes(call, dialect, taskIn(params)).task(historyLength(params, Integer.MAX_VALUE), true));
            case LIST ->
                answer(
                        call,
                        new TaskListing(services, call.caller(), dialect)
                                .page(
                                        params,
                                        agent,
                                        params.get("contextId").optionalText().map(sending::threadOf)));
            case CANCEL ->
                answer(call, shapes(call, dialect, cancel(call, taskIn(params))).task(Integer.MAX_VALUE, true));
            case SUBSCRIBE -> {
                ChatReader.RunTurns talk = services.chatReader().ofRun(call.caller(), taskIn(params));
                if (talk.turns().getLast().turn().status().hasEnded())
                    throw new RpcError(RpcError.UNSUPPORTED, "That task has ended. Get it instead.");
                if (talk.turns().getLast().turn().status() == RunStatus.RUNNING)
                    stream(call, dialect, talk, talk.turns().getLast().id());
                else showPause(call, new TaskJson(dialect, talk));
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

    private void send(RequestContext call, Dialect dialect, JsonField params, MessageDecoder sending)
            throws IOException, InterruptedException {
        JsonField configuration = params.get("configuration");
        boolean waits = !configuration.get("returnImmediately").flag(false)
                && configuration.get("blocking").flag(true);

        int history = historyLength(configuration, Integer.MAX_VALUE);
        TurnAdmission.Accepted accepted = sending.accept(params);
        if (waits) watching(call, accepted.run(), accepted.turn()).await(_ -> {}, true);
        answer(call, dialect.oneOf("task", shapes(call, dialect, accepted.run()).task(history, true)));
    }

    private void stream(RequestContext call, Dialect dialect, ChatReader.RunTurns talk, Id turn) throws IOException {
        EventStream out = call.stream();
        Consumer<ObjectNode> send = result -> out.data(RpcError.envelope(call).set("result", result));
        var shapes = new TaskJson(dialect, talk);
        send.accept(dialect.oneOf("task", shapes.taskDuring(turn)));
        var text = new Transcript();
        Optional<RequestException> brokenOff = watching(call, talk.run(), turn).stream(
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
                        send.accept(shapes(call, dialect, talk.run()).upTo(turn).statusUpdate());
                },
                out,
                true);
        brokenOff.ifPresent(refusal -> out.data(RpcError.of(refusal).reply(call)));
        out.end();
    }

    private static void showPause(RequestContext call, TaskJson shapes) throws IOException {
        EventStream out = call.stream();
        out.data(RpcError.envelope(call)
                .set("result", shapes.dialect().oneOf("task", shapes.task(Integer.MAX_VALUE, true))));
        out.data(RpcError.envelope(call).set("result", shapes.statusUpdate()));
        out.end();
    }

    private Id cancel(RequestContext call, Id task) {
        try {
            return services.runs().cancel(call.caller(), task);
        } catch (RequestException refusal) {
            throw refusal.kind() == RequestException.Kind.CONFLICT
                    ? new RpcError(RpcError.NOT_CANCELABLE, refusal.getMessage())
                    : refusal;
        }
    }

    private TurnFollower watching(RequestContext call, Id run, Id turn) {
        return new TurnFollower(services, call, run, turn, TurnFollower.OnDisconnect.NONE);
    }

    private TaskJson shapes(RequestContext call, Dialect dialect, Id run) {
        return new TaskJson(dialect, services.chatReader().ofRun(call.caller(), run));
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

    private static void answer(RequestContext call, ObjectNode result) throws IOException {
        call.reply(RpcError.envelope(call).set("result", result));
    }
}
