package dev.holdpoint.http.chat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.admission.TurnAdmission;
import dev.holdpoint.api.Agent;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.http.EventStream;
import dev.holdpoint.http.IdempotencyKey;
import dev.holdpoint.http.JsonField;
import dev.holdpoint.http.RequestContext;
import dev.holdpoint.http.Route;
import dev.holdpoint.http.TurnFollower;
import dev.holdpoint.http.openai.AgentChoice;
import dev.holdpoint.http.openai.OpenAiProtocol;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.ThreadId;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** {@code /chat/completions} and {@code /models}. Each request brings its whole history. */
public final class ChatCompletionsProtocol extends OpenAiProtocol {
    private static final Set<String> NOT_OPEN = Set.of("question_settled", "question_unknown");

    private final EngineApi services;
    private final CompletionDecoder decoder;

    public ChatCompletionsProtocol(EngineApi services, AgentChoice choice) {
        this.services = services;
        this.decoder = new CompletionDecoder(services, choice);
    }

    @Override
    protected List<Route> unprefixedRoutes() {
        return List.of(
                Route.post("/chat/completions", this::complete).openToVisitors(),
                Route.get("/models", this::models),
                Route.get("/models/{id}", this::oneModel));
    }

    private void complete(RequestContext request) throws IOException, InterruptedException {
        JsonField body = request.body();
        CompletionDecoder.Delivery delivery = CompletionDecoder.delivery(body);
        IdempotencyKey key = request.idempotencyKey();
        TurnAdmission.Accepted accepted;
        try {
            accepted = services.chats().send(request.caller(), decoder.decode(body, request.caller(), key));
        } catch (RequestException error) {
            if (!NOT_OPEN.contains(error.code())) throw error.field().equals("input") ? error.at("messages") : error;
            replyWithText(request, delivery, error.getMessage() + " Nothing was started.");
            return;
        }
        var header = new CompletionEncoder.Header(
                accepted.turn().hex(), accepted.at(), delivery.model().orElse(accepted.agent()));
        TurnFollower follower =
                TurnFollower.of(services, request, accepted, key.value().isPresent());
        if (delivery.streamed()) {
            EventStream out = request.stream();
            var encoder = new CompletionEncoder(header, out::data);
            encoder.finishStream(follower.stream(encoder::add, out, false), delivery.withUsage());
            end(out);
        } else {
            var encoder = new CompletionEncoder(header, _ -> {});
            follower.await(encoder::add, false);
            if (encoder.failure().isPresent()) throw encoder.failure().get();
            request.reply(encoder.whole());
        }
    }

    /**
     * Reports a closed or unknown question as an ordinary reply. After an error, the front end's history would still
     * end in that question's reference, and every later message would fail too.
     */
    private void replyWithText(RequestContext request, CompletionDecoder.Delivery delivery, String text)
            throws IOException {
        String model = delivery.model().orElse(decoder.choice().fallback());
        var header = new CompletionEncoder.Header(ThreadId.random().id(0).hex(), System.currentTimeMillis(), model);
        EventStream out = delivery.streamed() ? request.stream() : null;
        var encoder = new CompletionEncoder(header, out == null ? _ -> {} : out::data);
        encoder.addServerText(text);
        encoder.finishStream(Optional.empty(), delivery.withUsage());
        if (out == null) request.reply(encoder.whole());
        else end(out);
    }

    private static void end(EventStream out) throws IOException {
        out.line("data", "[DONE]").endFrame();
        out.end();
    }

    private void models(RequestContext request) throws IOException {
        request.reply(Json.object()
                .put("object", "list")
                .set(
                        "data",
                        Json.array()
                                .addAll(services.agents().definitions().stream()
                                        .map(ChatCompletionsProtocol::model)
                                        .toList())));
    }

    private void oneModel(RequestContext request) throws IOException {
        request.reply(model(services.agents()
                .definition(request.path("id"))
                .orElseThrow(() -> RequestException.notFound("agent"))));
    }

    private static ObjectNode model(Agent agent) {
        return Json.object()
                .put("id", agent.name())
                .put("object", "model")
                .put("created", 0)
                .put("owned_by", "holdpoint")
                .put("description", agent.description());
    }
}
