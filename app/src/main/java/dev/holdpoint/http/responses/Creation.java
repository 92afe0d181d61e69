package dev.holdpoint.http.responses;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Text;
import dev.holdpoint.config.ResponsesSettings;
import dev.holdpoint.http.Call;
import dev.holdpoint.http.Field;
import dev.holdpoint.http.openai.AgentChoice;
import dev.holdpoint.http.openai.Dialogue;
import dev.holdpoint.http.openai.Options;
import dev.holdpoint.http.openai.Unsupported;
import dev.holdpoint.json.Digests;
import dev.holdpoint.run.Door;
import dev.holdpoint.run.Idempotency;
import dev.holdpoint.run.Intake;
import dev.holdpoint.run.Place;
import dev.holdpoint.run.Said;
import dev.holdpoint.run.ThreadReader;
import dev.holdpoint.run.data.Caller;
import dev.holdpoint.run.data.Envelope;
import dev.holdpoint.run.data.Id;
import dev.holdpoint.run.data.Origin;
import dev.holdpoint.run.data.Refusal;
import dev.holdpoint.run.data.RunStatus;
import dev.holdpoint.run.data.ThreadId;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Turns the body of {@code POST /responses} into a turn. */
record Creation(Door door, AgentChoice choice, ResponsesSettings settings, Optional<History> history) {
    private static final String PREVIOUS = "previous_response_id";
    private static final String ID_HEADER = "x-agent-response-id";
    private static final int SESSION_ID_LENGTH = 63;

    /** The fields that say what the input follows, and what the response is to be called. */
    private record Links(Optional<String> name, Optional<String> previous, Optional<String> conversation) {
        static Links of(Call call, Field body) {
            Field conversation = body.get("conversation");
            return new Links(
                    call.header(ID_HEADER)
                            .flatMap(id -> Ids.given(new Field(ID_HEADER, TextNode.valueOf(id))))
                            .or(() -> Ids.given(body.get("response_id"))),
                    body.get(PREVIOUS).optionalText().map(Text::trim),
                    Ids.given(conversation.json().isTextual() ? conversation : conversation.get("id")));
        }

        String partition() {
            return name.or(this::previous)
                    .or(this::conversation)
                    .map(Ids::partitionOf)
                    .orElseGet(Ids::newPartition);
        }
    }

    /** {@code maxInput} is how many of the turn's input messages, counted from the last, came in the request itself. */
    record Created(Intake.Accepted accepted, int maxInput) {}

    /** Where the input goes, and the messages before it that only the platform's storage holds. */
    private record Context(Place place, List<Message> earlier) {}

    Created accept(Call call) {
        Field body = call.body();
        Links links = Links.of(call, body);
        ObjectNode metadata = Options.metadata(body.get("metadata"));
        ModelOptions options = Options.of(body);
        Said.Start start = choice.start(body, metadata);
        Envelope envelope = envelope(body, links, Echo.of(body, options, metadata));
        Dialogue dialogue = InputItems.read(door, call.caller(), body.get("input"));
        Context context = context(call.caller(), links, dialogue, envelope.stored());
        if (context.place() instanceof Place.Fresh
                && links.previous().isEmpty()
                && !body.get("input").isGiven()
                && start.inputs().isEmpty()
                && options.instructions() == null) {
            throw body.get("input").wrong("is required");
        }
        var said = new Said(
                Stream.concat(context.earlier().stream(), dialogue.messages().stream())
                        .toList(),
                dialogue.answers(),
                start,
                options,
                envelope.stored() ? Origin.Kind.IMPLIED : Origin.Kind.UNKEPT,
                envelope);
        return new Created(
                door.chats().send(call.caller(), context.place(), said, idempotency(call, links)),
                context.earlier().isEmpty()
                        ? Integer.MAX_VALUE
                        : dialogue.messages().size());
    }

    /** An id that the caller chose can name only one response, so it serves as a key. */
    private static @Nullable Idempotency idempotency(Call call, Links links) {
        Idempotency given = call.idempotency();
        return given != null
                ? given
                : links.name()
                        .map(name -> call.idempotency(ID_HEADER + " " + name))
                        .orElse(null);
    }

    private Context context(Caller caller, Links links, Dialogue dialogue, boolean stored) {
        Optional<Place.Conversation> conversation = links.conversation()
                .map(name -> new Place.Conversation(
                        door.threadReader().conversationNamed(caller, name, Ids.threadIn(name)), name));
        Optional<ThreadId> thread = conversation.map(Place.Conversation::thread);
        if (links.previous().isPresent()) {
            String id = links.previous().get();
            Optional<ThreadReader.Enclosed> previous = new Responses(door.threadReader()).find(caller, id, PREVIOUS);
            if (previous.isEmpty()) return afterUnknown(caller, id, conversation, dialogue);
            boolean paused = previous.get().turn().status() == RunStatus.INTERRUPTED;
            if (!previous.get().envelope().stored() && !paused) throw Responses.notFound(id, PREVIOUS);
            requireIn(thread, caller, previous.get().id(), PREVIOUS);
            return new Context(new Place.After(previous.get().id(), conversation.isEmpty()), List.of());
        }
        Optional<Id> question = dialogue.question(door, caller);
        if (question.isPresent()) {
            requireIn(thread, caller, question.get(), "input");
            return new Context(new Place.AtQuestion(question.get()), List.of());
        }
        if (conversation.isEmpty()) return new Context(new Place.Fresh(), List.of());
        return new Context(
                conversation.get(),
                history.map(source -> source.missingFrom(caller, conversation.get(), dialogue, stored))
                        .orElse(List.of()));
    }

    /** A response of another sandbox can be followed, unless the input would answer a question that is held there. */
    private Context afterUnknown(
            Caller caller, String id, Optional<Place.Conversation> conversation, Dialogue dialogue) {
        boolean startsThread = conversation
                .flatMap(named -> door.threadReader().conversation(caller, named.thread()))
                .isEmpty();
        List<Message> earlier = history.filter(
                        _ -> startsThread && dialogue.answers().isEmpty())
                .flatMap(source -> source.upTo(caller, id))
                .orElseThrow(() -> unknownPrevious(id));
        return new Context(conversation.isPresent() ? conversation.get() : new Place.Fresh(), earlier);
    }

    private Refusal unknownPrevious(String id) {
        Refusal refusal = Responses.notFound(id, PREVIOUS);
        if (!settings.hosted()) return refusal;
        return new Refusal(
                refusal.kind(),
                refusal.code(),
                PREVIOUS,
                refusal.getMessage()
                        + " A previous_response_id alone can reach a new sandbox, which has none of the old one's open questions."
                        + " Use a conversation, or send the earlier response's agent_session_id too, or give the agent a Redis (REDIS_URL).");
    }

    private void requireIn(Optional<ThreadId> conversation, Caller caller, Id followed, String field) {
        if (conversation
                .filter(thread -> !door.threadReader().belongsTo(caller, followed.thread(), thread))
                .isPresent()) {
            throw Refusal.invalid(field, field + " follows a response that is not of this conversation.");
        }
    }

    private Envelope envelope(Field body, Links links, ObjectNode echo) {
        boolean stored = body.get("store").flag(true);
        var delivery = new Envelope.Delivery(
                body.get("background").flag(false), body.get("stream").flag(false), pausesAsCall(body));
        if (delivery.background() && !stored)
            throw Unsupported.at(body.get("background"), "A background response with store=false");
        String partition = links.partition();
        links.conversation().ifPresent(id -> echo.putObject("conversation").put("id", id));
        echo.put(
                "agent_session_id",
                Ids.given(body.get("agent_session_id"))
                        .or(settings::sessionId)
                        .orElseGet(() -> sessionId(echo.path("agent_reference"), partition)));
        return new Envelope(links.name().orElse(null), partition, stored, delivery, echo);
    }

    /** As Microsoft's adapters derive it, so that one conversation keeps one id. */
    private static String sessionId(JsonNode agent, String partition) {
        String seed = agent.path("name").asText() + ":" + agent.path("version").asText() + ":" + partition;
        return HexFormat.of()
                .formatHex(Digests.sha256().digest(seed.getBytes(UTF_8)))
                .substring(0, SESSION_ID_LENGTH);
    }

    private boolean pausesAsCall(Field body) {
        Field style = body.get("metadata").get("pause_style");
        return switch (style.keyword("").replace('-', '_')) {
            case "" -> settings.pauseStyle() == ResponsesSettings.PauseStyle.FUNCTION_CALL;
            case "message" -> false;
            case "function_call" -> true;
            default -> throw style.wrong("must be message or function_call");
        };
    }
}
