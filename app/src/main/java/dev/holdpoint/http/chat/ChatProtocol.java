package dev.holdpoint.http.chat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.http.Attendance;
import dev.holdpoint.http.Call;
import dev.holdpoint.http.EventStream;
import dev.holdpoint.http.Field;
import dev.holdpoint.http.Route;
import dev.holdpoint.http.openai.AgentChoice;
import dev.holdpoint.http.openai.Content;
import dev.holdpoint.http.openai.Dialogue;
import dev.holdpoint.http.openai.OpenAiProtocol;
import dev.holdpoint.http.openai.Options;
import dev.holdpoint.http.openai.Unsupported;
import dev.holdpoint.json.Json;
import dev.holdpoint.run.Door;
import dev.holdpoint.run.Intake;
import dev.holdpoint.run.Place;
import dev.holdpoint.run.Said;
import dev.holdpoint.run.data.Origin;
import dev.holdpoint.run.data.Refusal;
import dev.holdpoint.run.data.ThreadId;
import dev.holdpoint.runtime.CompiledAgent;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** {@code /chat/completions} and {@code /models}. Each request brings its whole history. */
public final class ChatProtocol extends OpenAiProtocol {
    private static final Set<String> NOT_OPEN = Set.of("question_settled", "question_unknown");

    private final Door door;
    private final AgentChoice choice;

    public ChatProtocol(Door door, AgentChoice choice) {
        this.door = door;
        this.choice = choice;
    }

    @Override
    protected List<Route> unprefixedRoutes() {
        return List.of(
                Route.post("/chat/completions", this::complete).openToVisitors(),
                Route.get("/models", this::models),
                Route.get("/models/{id}", this::oneModel));
    }

    private void complete(Call call) throws IOException, InterruptedException {
        Field body = call.body();
        boolean streamed = body.get("stream").flag(false);
        boolean withUsage = body.get("stream_options").get("include_usage").flag(false);
        Optional<String> model = body.get("model").optionalText();
        Intake.Accepted accepted;
        try {
            accepted = accept(call, body);
        } catch (Refusal refusal) {
            if (!NOT_OPEN.contains(refusal.code()))
                throw refusal.field().equals("input") ? refusal.at("messages") : refusal;
            tell(
                    call,
                    model.orElse(choice.fallback()),
                    refusal.getMessage() + " Nothing was started.",
                    streamed,
                    withUsage);
            return;
        }
        var header = new Completion.Header(accepted.turn().hex(), accepted.at(), model.orElse(accepted.agent()));
        Attendance attendance = Attendance.of(door, call, accepted, false);
        if (streamed) {
            EventStream out = call.stream();
            var completion = new Completion(header, out::data);
            end(out, completion, attendance.stream(completion::add, out, false).or(completion::failure), withUsage);
        } else {
            var completion = new Completion(header, _ -> {});
            attendance.await(completion::add, false);
            if (completion.failure().isPresent()) throw completion.failure().get();
            call.reply(completion.whole());
        }
    }

    private Intake.Accepted accept(Call call, Field body) {
        if (body.get("n").isGiven() && body.get("n").whole(1, Integer.MAX_VALUE) > 1)
            throw Unsupported.at(body.get("n"), "More than one choice");
        Dialogue dialogue = dialogue(body.get("messages"));
        var said = new Said(
                dialogue.messages(),
                List.of(),
                choice.start(body, Options.metadata(body.get("metadata"))),
                Options.of(body),
                body.get("store").flag(false) ? Origin.Kind.IMPLIED : Origin.Kind.PASSING,
                null);
        Place place = dialogue.question(door, call.caller())
                .<Place>map(Place.AtQuestion::new)
                .orElseGet(Place.Fresh::new);
        return door.chats().send(call.caller(), place, said, call.idempotency());
    }

    private static Dialogue dialogue(Field messages) {
        if (messages.items().isEmpty()) throw messages.wrong("must hold at least one message");
        var dialogue = new Dialogue();
        for (Field message : messages.items()) {
            if (message.get("role").keyword("").equals("tool")) {
                dialogue.add(new Message.ToolResult(
                        message.get("tool_call_id").nonBlankText(), Content.textOf(message.get("content"))));
            } else {
                dialogue.addMessage(message);
                message.get("tool_calls")
                        .items()
                        .forEach(call -> dialogue.addCall(call.get("id"), call.get("function")));
            }
        }
        return dialogue;
    }

    /** An error would leave the reference as the last word of a front end's history, and every later message would meet it. */
    private static void tell(Call call, String model, String words, boolean streamed, boolean withUsage)
            throws IOException {
        var header = new Completion.Header(ThreadId.random().id(0).hex(), System.currentTimeMillis(), model);
        EventStream out = streamed ? call.stream() : null;
        var completion = new Completion(header, out == null ? _ -> {} : out::data);
        completion.tell(words);
        if (out == null) call.reply(completion.whole());
        else end(out, completion, Optional.empty(), withUsage);
    }

    private static void end(EventStream out, Completion completion, Optional<Refusal> failure, boolean withUsage)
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
            out.data(completion.usageChunk());
        }
        out.line("data", "[DONE]").endFrame();
        out.end();
    }

    private void models(Call call) throws IOException {
        call.reply(Json.object()
                .put("object", "list")
                .set(
                        "data",
                        Json.array()
                                .addAll(door.agents().all().stream()
                                        .map(ChatProtocol::model)
                                        .toList())));
    }

    private void oneModel(Call call) throws IOException {
        call.reply(model(door.agents().find(call.path("id")).orElseThrow(() -> Refusal.notFound("agent"))));
    }

    private static ObjectNode model(CompiledAgent agent) {
        return Json.object()
                .put("id", agent.name())
                .put("object", "model")
                .put("created", 0)
                .put("owned_by", "holdpoint")
                .put("description", agent.agent().description());
    }
}
