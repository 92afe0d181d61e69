package dev.holdpoint.http.mcp;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.admission.Idempotency;
import dev.holdpoint.admission.TurnAdmission;
import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Text;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.http.JsonField;
import dev.holdpoint.http.JsonRpc;
import dev.holdpoint.http.RequestContext;
import dev.holdpoint.http.TurnFollower;
import dev.holdpoint.json.Json;
import dev.holdpoint.service.RunReader;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.RequestException;
import java.io.IOException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/** Serves {@code tools/call}, and the later messages that belong to a call. */
final class ToolCalls {
    /** Well within the 60 seconds after which the official clients give up. */
    private static final Duration OUTCOME_WAIT = Duration.ofSeconds(20);

    private final EngineApi services;

    /** Only for cancellation, which MCP lets a server ignore. So one that reaches another replica is ignored. */
    private final Map<CallKey, CallFollower> streaming = new ConcurrentHashMap<>();

    private record CallKey(Owner owner, String session, JsonNode request) {}

    ToolCalls(EngineApi services) {
        this.services = services;
    }

    void call(RequestContext request, Peer peer, ResultEncoder results) throws IOException, InterruptedException {
        JsonNode id = request.body().get("id").json();
        JsonField params = request.body().get("params");
        String name = params.get("name").text();
        var arguments = new JsonField("arguments", params.get("arguments").json());
        try {
            if (name.equals(Tools.OUTCOME)) {
                request.reply(results.response(id, outcome(request.caller(), arguments, results)));
                return;
            }
            Agent agent = services.agents().definition(name).orElseThrow(() -> unknownTool(name));
            Call call =
                    isRetry(params) ? retry(request.caller(), agent, params) : start(request, peer, agent, arguments);
            JsonNode progressToken = params.get("_meta").get("progressToken").json();
            stream(request, peer, results, Position.start(call.run(), id, progressToken), call.opening());
        } catch (RequestException error) {
            if (!isForTheModel(error)) throw error;
            request.reply(results.response(id, ResultEncoder.error(error.getMessage())));
        }
    }

    private static boolean isRetry(JsonField params) {
        JsonField responses = params.get("inputResponses");
        return params.get("requestState").isGiven()
                || (responses.isGiven() && !responses.object().isEmpty());
    }

    /** A model can mend its arguments. Other refusals keep their HTTP status, which clients and proxies act on. */
    private static boolean isForTheModel(RequestException error) {
        return error.kind() == RequestException.Kind.NOT_FOUND
                || (error.kind() == RequestException.Kind.INVALID
                        && !error.field().startsWith("params"));
    }

    private McpError unknownTool(String name) {
        return new McpError(
                200,
                JsonRpc.INVALID_PARAMS,
                "There is no tool " + Text.shorten(name, 80) + ". The tools are: "
                        + String.join(", ", services.agents().names()) + ", " + Tools.OUTCOME + ".");
    }

    private record Call(Id run, CallFollower.Opening opening) {}

    private Call start(RequestContext request, Peer peer, Agent agent, JsonField arguments) {
        // The fingerprint leaves out the JSON-RPC id, since a client gives a repeated request a new one.
        Idempotency idempotency = request.idempotencyKey()
                .forBody(() -> new JsonField("", Json.array().add(agent.name()).add(arguments.json())));
        TurnAdmission.Accepted accepted =
                services.chats().send(request.caller(), Tools.command(agent, arguments, idempotency));
        // Only from 2026 does a closed stream cancel its request.
        boolean detached = peer.revision().hasHandshake() || idempotency != null;
        return new Call(
                accepted.run(),
                new CallFollower.Opening(
                        Optional.of(TurnFollower.of(services, request, accepted, detached)), false, Map.of()));
    }

    /** Continues the run that {@code input_required} named. The arguments are sent again, and are not read. */
    private Call retry(Caller caller, Agent agent, JsonField params) {
        JsonField state = params.get("requestState");
        RunReader.Summary run = services.runReader()
                .get(caller, Id.parse(state.text()).orElseThrow(() -> state.wrong("is not from this server")));
        if (!run.run().agent().equals(agent.name())) throw state.wrong("is from a call of another tool");
        var replied = new LinkedHashMap<Id, JsonField>();
        JsonField responses = params.get("inputResponses");
        if (responses.isGiven())
            responses
                    .object()
                    .forEachEntry((key, _) -> Id.parse(key)
                            .filter(question ->
                                    question.thread().equals(run.id().thread()))
                            .ifPresent(question -> replied.put(question, responses.get(key))));
        // An approver may read the run, and is refused here as on /runs.
        var _ = services.outcomes().fromTurn(caller, run.id());
        Replies replies = Replies.decode(services, caller, replied);
        return new Call(
                run.id(),
                new CallFollower.Opening(
                        Optional.empty(), !replies.dismissed().isEmpty(), replies.apply(services, caller)));
    }

    private ObjectNode outcome(Caller caller, JsonField arguments, ResultEncoder results) throws InterruptedException {
        Id given = Id.parse(arguments.get(Tools.RUN_ID).text()).orElseThrow(() -> RequestException.notFound("run"));
        Id run = services.runReader().get(caller, given).id();
        services.runReader().awaitTurn(caller, run, OUTCOME_WAIT);
        return CallFollower.resultOf(
                services, caller, results, services.outcomes().fromTurn(caller, run), "");
    }

    void resumeStream(RequestContext request, Peer peer, ResultEncoder results, Position position) throws IOException {
        // Another's run is a 404 before the stream opens.
        var _ = services.outcomes().fromTurn(request.caller(), position.run());
        stream(request, peer, results, position, CallFollower.Opening.NOTHING);
    }

    private void stream(
            RequestContext request, Peer peer, ResultEncoder results, Position position, CallFollower.Opening opening)
            throws IOException {
        var follower = new CallFollower(
                services, request, peer, results, new CallStream(request.stream(), peer.revision(), position));
        Optional<CallKey> key = keyOf(request, position.request());
        key.ifPresent(known -> streaming.put(known, follower));
        try {
            follower.serve(opening);
        } finally {
            key.ifPresent(known -> streaming.remove(known, follower));
        }
    }

    void cancel(RequestContext request, JsonNode id) {
        keyOf(request, id).map(streaming::get).ifPresent(CallFollower::cancel);
    }

    private static Optional<CallKey> keyOf(RequestContext request, JsonNode id) {
        return request.header(PeerDecoder.SESSION_HEADER)
                .map(session -> new CallKey(request.caller().owner(), session, id));
    }

    /** Takes the response to an elicitation. Whatever leaves the question open is recorded, so that the call's stream ends. */
    void takeResponse(Caller caller, JsonField response) {
        Id question = Id.parse(response.get("id").json().asText())
                .orElseThrow(() -> response.get("id").wrong("is not that of a request from this server"));
        if (!response.get("result").isGiven()) {
            services.dialogs().dismiss(caller, question, "The client could not show the question.");
            return;
        }
        try {
            Replies replies = Replies.decode(services, caller, Map.of(question, response.get("result")));
            RequestException refusal = replies.apply(services, caller).get(question);
            if (refusal != null && refusal.kind() == RequestException.Kind.FORBIDDEN) throw refusal;
            if (refusal != null) services.dialogs().dismiss(caller, question, refusal.getMessage());
            if (!replies.dismissed().isEmpty()) services.dialogs().dismiss(caller, question, Replies.DISMISSED);
        } catch (RequestException error) {
            if (error.kind() != RequestException.Kind.UNAVAILABLE)
                services.dialogs().dismiss(caller, question, error.getMessage());
            throw error;
        }
    }
}
