package dev.holdpoint.http.responses;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.holdpoint.admission.Idempotency;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Text;
import dev.holdpoint.config.ResponsesSettings;
import dev.holdpoint.conversation.ChatCommand;
import dev.holdpoint.conversation.ChatInput;
import dev.holdpoint.conversation.ChatTarget;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.http.IdempotencyKey;
import dev.holdpoint.http.JsonField;
import dev.holdpoint.http.openai.AgentChoice;
import dev.holdpoint.http.openai.FrontEndTask;
import dev.holdpoint.http.openai.MessageParser;
import dev.holdpoint.http.openai.Options;
import dev.holdpoint.http.openai.Unsupported;
import dev.holdpoint.json.Digests;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Origin;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.wire.ResponseRecord;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Decodes a request to create a response into a command. */
record ResponseDecoder(
        EngineApi services, AgentChoice choice, ResponsesSettings settings, Optional<PlatformHistory> history) {
    static final String PREVIOUS = "previous_response_id";
    static final String ID_HEADER = "x-agent-response-id";
    private static final int SESSION_ID_LENGTH = 63;

    /** The fields that say what the input follows, and what the response is to be called. */
    private record Links(Optional<String> name, Optional<String> previous, Optional<String> conversation) {
        static Links of(JsonField body, Optional<String> responseId) {
            JsonField conversation = body.get("conversation");
            return new Links(
                    responseId
                            .flatMap(id -> Ids.given(new JsonField(ID_HEADER, TextNode.valueOf(id))))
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
    record Decoded(ChatCommand command, ResponseRecord record, int maxInput) {}

    /** The input's target, and the earlier messages that only Foundry's storage or a socket holds. */
    private record Context(ChatTarget target, List<Message> earlier) {}

    /**
     * @param responseId an id for the response that was chosen outside the body
     * @param unstored finds a response that only the connection remembers
     */
    Decoded decode(
            JsonField body,
            Caller caller,
            Optional<String> responseId,
            IdempotencyKey key,
            Function<String, Optional<SocketHistory.Remembered>> unstored) {
        Links links = Links.of(body, responseId);
        ObjectNode metadata = Options.metadata(body.get("metadata"));
        ModelOptions options = Options.of(body);
        Optional<SocketHistory.Remembered> remembered = links.previous().flatMap(unstored);
        ChatInput.Start named = choice.start(body, metadata);
        var start = new ChatInput.Start(
                named.agent().or(() -> remembered.flatMap(SocketHistory.Remembered::agent)),
                named.fallback(),
                metadata,
                named.inputs());
        ResponseRecord record = recordOf(body, links, Echo.of(body, options, metadata));
        MessageParser parser = InputItems.read(services, caller, body.get("input"));
        Origin.Kind kind = record.stored() ? Origin.Kind.IMPLIED : Origin.Kind.UNKEPT;
        Optional<ChatInput> task = FrontEndTask.of(
                new ChatInput(parser.messages(), List.of(), start, options, kind, record),
                links.conversation().or(links::previous).isPresent(),
                choice.agents());
        if (task.isPresent() && parser.answers().isEmpty()) {
            // The response is no part of the conversation, here or in Foundry's copy.
            record.echo().remove(List.of("conversation", PREVIOUS));
            return new Decoded(
                    new ChatCommand(new ChatTarget.Fresh(), task.get(), idempotency(body, key, links)),
                    record,
                    Integer.MAX_VALUE);
        }
        Context context = remembered
                .map(found -> afterRemembered(caller, found, links, parser))
                .orElseGet(() -> context(caller, links, parser, record.stored()));
        if (context.target() instanceof ChatTarget.Fresh
                && links.previous().isEmpty()
                && !body.get("input").isGiven()
                && start.inputs().isEmpty()
                && options.instructions() == null) {
            throw body.get("input").wrong("is required");
        }
        var input = new ChatInput(
                Stream.concat(context.earlier().stream(), parser.messages().stream())
                        .toList(),
                parser.pastCalls().stream()
                        .map(call -> call.after(context.earlier().size()))
                        .toList(),
                parser.answers(),
                start,
                options,
                kind,
                record);
        return new Decoded(
                new ChatCommand(context.target(), input, idempotency(body, key, links)),
                record,
                context.earlier().isEmpty()
                        ? Integer.MAX_VALUE
                        : parser.messagesWithPastCalls().size());
    }

    /** A response id that the caller chose can name only one response, so it serves as the idempotency key if there is no other. */
    private static @Nullable Idempotency idempotency(JsonField body, IdempotencyKey key, Links links) {
        Idempotency given = key.forBody(() -> body);
        return given != null
                ? given
                : links.name()
                        .map(name -> new Idempotency(ID_HEADER + " " + name, key.fingerprint(body)))
                        .orElse(null);
    }

    private Context context(Caller caller, Links links, MessageParser parser, boolean stored) {
        Optional<ChatTarget.Conversation> conversation = links.conversation()
                .map(name -> new ChatTarget.Conversation(
                        services.threadReader().conversationNamed(caller, name, Ids.threadIn(name)), name));
        Optional<ThreadId> thread = conversation.map(ChatTarget.Conversation::thread);
        if (links.previous().isPresent()) {
            String id = links.previous().get();
            Optional<StoredResponse> previous = new Responses(services.threadReader()).find(caller, id, PREVIOUS);
            if (previous.isEmpty()) return afterUnknown(caller, id, conversation, parser);
            boolean paused = previous.get().turn().status().isPaused();
            if (!previous.get().record().stored() && !paused) throw Responses.notFound(id, PREVIOUS);
            requireIn(thread, caller, previous.get().id(), PREVIOUS);
            return new Context(new ChatTarget.After(previous.get().id(), conversation.isEmpty()), List.of());
        }
        Optional<ChatTarget.AtPause> pause = parser.findPause(services, caller);
        if (pause.isPresent()) {
            requireIn(thread, caller, pause.get().id(), "input");
            return new Context(pause.get(), List.of());
        }
        if (conversation.isEmpty()) return new Context(new ChatTarget.Fresh(), List.of());
        return new Context(
                conversation.get(),
                history.map(source -> source.missingFrom(caller, conversation.get(), parser, stored))
                        .orElse(List.of()));
    }

    private Context afterRemembered(
            Caller caller, SocketHistory.Remembered previous, Links links, MessageParser parser) {
        if (links.conversation().isPresent()
                && !(previous.target() instanceof ChatTarget.Conversation own
                        && links.conversation().get().equals(own.name())))
            throw RequestException.invalid(
                    PREVIOUS, PREVIOUS + " follows a response that is not of this conversation.");
        return parser.findPause(services, caller)
                .map(pause -> new Context(pause, previous.target().equals(pause) ? previous.messages() : List.of()))
                .orElseGet(() -> new Context(previous.target(), previous.messages()));
    }

    /** Continues from a response that another Foundry sandbox made, unless the input answers a question, which only that sandbox holds. */
    private Context afterUnknown(
            Caller caller, String id, Optional<ChatTarget.Conversation> conversation, MessageParser parser) {
        boolean startsThread = conversation
                .flatMap(named -> services.threadReader().conversation(caller, named.thread()))
                .isEmpty();
        List<Message> earlier = history.filter(
                        _ -> startsThread && parser.answers().isEmpty())
                .flatMap(source -> source.upTo(caller, id))
                .orElseThrow(() -> unknownPrevious(id));
        return new Context(conversation.isPresent() ? conversation.get() : new ChatTarget.Fresh(), earlier);
    }

    private RequestException unknownPrevious(String id) {
        RequestException error = Responses.notFound(id, PREVIOUS);
        if (!settings.hosted()) return error;
        return new RequestException(
                error.kind(),
                error.code(),
                PREVIOUS,
                error.getMessage()
                        + " A previous_response_id alone can reach a new sandbox, which has none of the old one's open questions."
                        + " Use a conversation, or send the earlier response's agent_session_id too, or give the agent a Redis (REDIS_URL).");
    }

    private void requireIn(Optional<ThreadId> conversation, Caller caller, Id followed, String field) {
        if (conversation
                .filter(thread -> !services.threadReader().belongsTo(caller, followed.thread(), thread))
                .isPresent()) {
            throw RequestException.invalid(field, field + " follows a response that is not of this conversation.");
        }
    }

    private ResponseRecord recordOf(JsonField body, Links links, ObjectNode echo) {
        boolean stored = body.get("store").flag(true);
        var delivery = new ResponseRecord.Delivery(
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
        return new ResponseRecord(links.name().orElse(null), partition, stored, delivery, echo);
    }

    /** Derives the session id as Microsoft's adapters do, so that one conversation keeps one id. */
    private static String sessionId(JsonNode agent, String partition) {
        String seed = agent.path("name").asText() + ":" + agent.path("version").asText() + ":" + partition;
        return HexFormat.of()
                .formatHex(Digests.sha256().digest(seed.getBytes(UTF_8)))
                .substring(0, SESSION_ID_LENGTH);
    }

    private boolean pausesAsCall(JsonField body) {
        JsonField style = body.get("metadata").get("pause_style");
        return switch (style.keyword("").replace('-', '_')) {
            case "" -> settings.pauseStyle() == ResponsesSettings.PauseStyle.FUNCTION_CALL;
            case "message" -> false;
            case "function_call" -> true;
            default -> throw style.wrong("must be message or function_call");
        };
    }
}
