package dev.holdpoint.http.chat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.admission.TurnAdmission;
import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Message;
import dev.holdpoint.conversation.ChatInput;
import dev.holdpoint.conversation.ChatTarget;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.http.EventStream;
import dev.holdpoint.http.JsonField;
import dev.holdpoint.http.RequestContext;
import dev.holdpoint.http.Route;
import dev.holdpoint.http.TurnFollower;
import dev.holdpoint.http.openai.AgentChoice;
import dev.holdpoint.http.openai.Content;
import dev.holdpoint.http.openai.MessageParser;
import dev.holdpoint.http.openai.OpenAiProtocol;
import dev.holdpoint.http.openai.Options;
import dev.holdpoint.http.openai.Unsupported;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Origin;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.ThreadId;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** {@code /chat/completions} and {@code /models}. Each request brings its whole history. */
public final class ChatProtocol extends OpenAiProtocol {
    private static final Set<String> NOT_OPEN = Set.of("question_settled", "question_unknown");

    private final EngineApi services;
    private final AgentChoice choice;

    public ChatProtocol(EngineApi services, AgentChoice choice) {
        this.services = services;
        this.choice = choice;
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
        boolean streamed = body.get("stream").flag(false);
        boolean withUsage = body.get("stream_options").get("include_usage").flag(false);
        Optional<String> model = body.get("model").optionalText();
        TurnAdmission.Accepted accepted;
        try {
            accepted = accept(request, body);
        } catch (RequestException error) {
            if (!NOT_OPEN.contains(error.code())) throw error.field().equals("input") ? error.at("messages") : error;
            replyWithText(
                    request,
                    model.orElse(choice.fallback()),
                    error.getMessage() + " Nothing was started.",
                    streamed,
                    withUsage);
            return;
        }
        var header = new CompletionEncoder.Header(accepted.turn().hex(), accepted.at(), model.orElse(accepted.agent()));
        TurnFollower follower = TurnFollower.of(services, request, accepted, false);
        if (streamed) {
            EventStream out = request.stream();
            var encoder = new CompletionEncoder(header, out::data);
            end(out, encoder, follower.stream(encoder::add, out, false).or(encoder::failure), withUsage);
        } else {
            var encoder = new CompletionEncoder(header, _ -> {});
            follower.await(encoder::add, false);
            if (encoder.failure().isPresent()) throw encoder.failure().get();
            request.reply(encoder.whole());
        }
    }

    private TurnAdmission.Accepted accept(RequestContext request, JsonField body) {
        if (body.get("n").isGiven() && body.get("n").whole(1, Integer.MAX_VALUE) > 1)
            throw Unsupported.at(body.get("n"), "More than one choice");
        MessageParser parser = parseMessages(body.get("messages"));
        var input = new ChatInput(
                parser.messages(),
                List.of(),
                choice.start(body, Options.metadata(body.get("metadata"))),
                Options.of(body),
                body.get("store").flag(false) ? Origin.Kind.IMPLIED : Origin.Kind.PASSING,
                null);
        ChatTarget target = parser.findQuestion(services, request.caller())
                .<ChatTarget>map(ChatTarget.AtQuestion::new)
                .orElseGet(ChatTarget.Fresh::new);
        return services.chats().send(request.caller(), target, input, request.idempotency());
    }

    private static MessageParser parseMessages(JsonField messages) {
        if (messages.items().isEmpty()) throw messages.wrong("must hold at least one message");
        var parser = new MessageParser();
        for (JsonField message : messages.items()) {
            if (message.get("role").keyword("").equals("tool")) {
                parser.add(new Message.ToolResult(
                        message.get("tool_call_id").nonBlankText(), Content.textOf(message.get("content"))));
            } else {
                parser.addMessage(message);
                message.get("tool_calls").items().forEach(tool -> parser.addCall(tool.get("id"), tool.get("function")));
            }
        }
        return parser;
    }

    /** An error would leave the reference as the last word of a front end's history, and every later message would meet it. */
    private static void replyWithText(
            RequestContext request, String model, String text, boolean streamed, boolean withUsage) throws IOException {
        var header = new CompletionEncoder.Header(ThreadId.random().id(0).hex(), System.currentTimeMillis(), model);
        EventStream out = streamed ? request.stream() : null;
        var encoder = new CompletionEncoder(header, out == null ? _ -> {} : out::data);
        encoder.addServerText(text);
        if (out == null) request.reply(encoder.whole());
        else end(out, encoder, Optional.empty(), withUsage);
    }

    private static void end(
            EventStream out, CompletionEncoder encoder, Optional<RequestException> failure, boolean withUsage)
            throws IOException {
        if (failure.isPresent()) {
            out.data(Json.object()
                    .set(
                            "error",
                            Json.object()
                                    .put("message", failure.get().getMessage())
                                    .put("type", "server_error")
                                    .put("code", failure.get().code())
                                    .putNull("param")));
        } else if (withUsage) {
            out.data(encoder.usageChunk());
        }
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
                                        .map(ChatProtocol::model)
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
