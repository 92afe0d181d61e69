package dev.holdpoint.http.responses;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.admission.TurnAdmission;
import dev.holdpoint.budget.Pool;
import dev.holdpoint.budget.RequestMemory;
import dev.holdpoint.config.ResponsesSettings;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.http.EventStream;
import dev.holdpoint.http.IdempotencyKey;
import dev.holdpoint.http.RequestContext;
import dev.holdpoint.http.Route;
import dev.holdpoint.http.TurnFollower;
import dev.holdpoint.http.openai.AgentChoice;
import dev.holdpoint.http.openai.OpenAiProtocol;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.StoredMessage;
import dev.holdpoint.thread.Turn;
import dev.holdpoint.wire.ResponseRecord;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/** The routes under {@code /responses}. */
public final class ResponsesProtocol extends OpenAiProtocol {
    private final EngineApi services;
    private final ResponseDecoder decoder;
    private final Compactor compactor;
    private final Responses responses;
    private final Optional<Mirror> mirror;
    private final Pool socketHistories;

    private enum Flag {
        TRUE,
        FALSE
    }

    public ResponsesProtocol(
            EngineApi services,
            AgentChoice choice,
            ResponsesSettings settings,
            Optional<Mirror> mirror,
            RequestMemory memory) {
        this.socketHistories = memory.betweenRequests();
        this.services = services;
        this.decoder = new ResponseDecoder(services, choice, settings, mirror.map(Mirror::history));
        this.compactor = new Compactor(services, choice);
        this.mirror = mirror;
        this.responses = new Responses(services.threadReader());
    }

    @Override
    protected List<Route> unprefixedRoutes() {
        return List.of(
                Route.post("/responses", this::create).openToVisitors(),
                Route.socket("/responses", this::connect).openToVisitors(),
                Route.post("/responses/compact", request -> request.reply(compactor.compact(request.body(), request)))
                        .openToVisitors(),
                Route.get("/responses/{id}", this::retrieve).openToVisitors(),
                Route.delete("/responses/{id}", this::delete),
                Route.post("/responses/{id}/cancel", this::cancel),
                Route.get("/responses/{id}/input_items", this::inputItems));
    }

    private void create(RequestContext request) throws IOException, InterruptedException {
        IdempotencyKey key = request.idempotencyKey();
        ResponseDecoder.Decoded decoded = decoder.decode(
                request.body(),
                request.caller(),
                request.header(ResponseDecoder.ID_HEADER),
                key,
                _ -> Optional.empty());
        TurnAdmission.Accepted accepted = services.chats().send(request.caller(), decoded.command());
        StoredResponse response = responses.of(request.caller(), accepted);
        setSessionHeader(request, response);
        ResponseRecord.Delivery delivery = response.record().delivery();
        TurnFollower follower = TurnFollower.of(
                services,
                request,
                accepted,
                delivery.background() || key.value().isPresent());
        try (Mirror.Copy copy = Mirror.copyOf(mirror, request.caller(), response, decoded.maxInput())) {
            if (delivery.streamed()) {
                stream(request.stream(), follower, response, -1, copy);
                return;
            }
            var encoder = new ResponseEncoder(response, _ -> {});
            if (!delivery.background())
                follower.await(encoder::add, response.record().stored());
            copy.saveIfEnded(encoder);
            request.reply(
                    delivery.background() && accepted.repeated()
                            ? responses.currentJson(response)
                            : encoder.snapshot());
        }
    }

    private ResponseSocket connect(RequestContext request) {
        return new ResponseSocket(
                services,
                decoder,
                mirror,
                new SocketHistory(
                        services.threadReader(),
                        socketHistories,
                        request.caller().owner().principal()));
    }

    private void retrieve(RequestContext request) throws IOException {
        StoredResponse response = requireVisible(request);
        if (request.queryChoice("stream", Flag.class).orElse(Flag.FALSE) == Flag.FALSE) {
            request.reply(responses.currentJson(response));
            return;
        }
        ResponseRecord.Delivery delivery = response.record().delivery();
        if (!delivery.background() || !delivery.streamed()) {
            throw unsupported(
                    "stream",
                    "This response cannot be streamed because it was not created with "
                            + (delivery.background() ? "stream" : "background") + "=true.");
        }
        int after = request.queryNumber("starting_after", -1, Integer.MAX_VALUE).orElse(-1);
        stream(
                request.stream(),
                new TurnFollower(
                        services, request, Responses.runOf(response), response.id(), TurnFollower.OnDisconnect.IGNORE),
                response,
                after,
                Mirror.Copy.NONE);
    }

    private static void stream(
            EventStream out, TurnFollower follower, StoredResponse response, int after, Mirror.Copy copy)
            throws IOException {

        var encoder = new ResponseEncoder(response, frame -> {
            if (frame.path("sequence_number").asInt() > after)
                out.line("event", frame.path("type").asText()).data(frame);
        });
        follower.stream(encoder::add, out, response.record().stored()).ifPresent(encoder::breakOff);
        copy.saveIfEnded(encoder);
        out.end();
    }

    private void delete(RequestContext request) throws IOException {
        StoredResponse response = requireVisible(request);
        if (response.turn().ending() == null) throw unsupported("response_id", "Cannot delete an in-flight response.");
        services.threads()
                .deleteAttachment(
                        request.caller(), response.id(), response.record().name());
        mirror.ifPresent(target -> target.delete(request.caller(), Ids.of(response)));
        request.reply(Json.object()
                .put("id", Ids.of(response))
                .put("object", "response.deleted")
                .put("deleted", true));
    }

    private void cancel(RequestContext request) throws IOException {
        StoredResponse response = requireVisible(request);
        if (!response.record().delivery().background())
            throw unsupported("response_id", "Cannot cancel a synchronous response.");
        services.runs().cancelTurn(request.caller(), response.id());
        ObjectNode json = responses.currentJson(response);
        String status = json.path("status").asText();
        if (!status.equals("cancelled")) {
            throw unsupported(
                    "response_id",
                    "Cannot cancel a "
                            + (status.equals(ItemJson.INCOMPLETE)
                                    ? "response in terminal state."
                                    : status + " response."));
        }
        request.reply(json);
    }

    private void inputItems(RequestContext request) throws IOException {
        StoredResponse response = requireVisible(request);
        Turn.Ending ending = response.turn().ending();
        List<StoredMessage> before =
                services.threadReader().messages(request.caller(), response.id().thread()).orElse(List.of()).stream()
                        .limit(ending == null ? Integer.MAX_VALUE : ending.messages())
                        .takeWhile(stored -> stored.turn() != response.id().number())
                        .toList();
        request.reply(Items.page(
                request,
                services.threadReader(),
                Items.of(response.id().thread(), before),
                response.record().partition()));
    }

    private StoredResponse requireVisible(RequestContext request) {
        StoredResponse response = responses.requireVisible(request.caller(), request.path("id"));
        setSessionHeader(request, response);
        return response;
    }

    private static void setSessionHeader(RequestContext request, StoredResponse response) {
        request.setHeader(
                "x-agent-session-id",
                response.record().echo().path("agent_session_id").asText());
    }

    private static RequestException unsupported(String field, String message) {
        return new RequestException(RequestException.Kind.UNSUPPORTED, "invalid_value", field, message);
    }
}
