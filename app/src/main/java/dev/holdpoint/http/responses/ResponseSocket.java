package dev.holdpoint.http.responses;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.admission.TurnAdmission;
import dev.holdpoint.conversation.ChatCommand;
import dev.holdpoint.conversation.ChatTarget;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.http.ErrorFormat;
import dev.holdpoint.http.IdempotencyKey;
import dev.holdpoint.http.JsonField;
import dev.holdpoint.http.SocketHandler;
import dev.holdpoint.http.SocketMessage;
import dev.holdpoint.http.TurnFollower;
import dev.holdpoint.http.openai.OpenAiErrors;
import dev.holdpoint.http.openai.Unsupported;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Event;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.wire.ResponseRecord;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;

/** Responses over one WebSocket. Each {@code response.create} gets the events of a streamed POST, or one error. */
final class ResponseSocket implements SocketHandler {
    private static final String CREATE = "response.create";
    private static final String STREAM_ID = "stream_id";
    private static final int MAX_STREAM_ID_LENGTH = 256;
    private static final IdempotencyKey NO_KEY = new IdempotencyKey(Optional.empty(), "/responses");

    private final EngineApi services;
    private final ResponseDecoder decoder;
    private final Optional<Mirror> mirror;
    private final SocketHistory history;
    /** For each thread that has just asked a question, the last message that was sent before the question was. */
    private final Map<ThreadId, Long> sentBeforeQuestion = new HashMap<>();

    ResponseSocket(EngineApi services, ResponseDecoder decoder, Optional<Mirror> mirror, SocketHistory history) {
        this.services = services;
        this.decoder = decoder;
        this.mirror = mirror;
        this.history = history;
    }

    @Override
    public Duration maxAge() {
        return Duration.ofMinutes(60);
    }

    @Override
    public void serve(SocketMessage message) throws IOException {
        JsonField body = message.body();
        ObjectNode json = body.object();
        if (!body.get("type").text().equals(CREATE))
            throw Unsupported.at(body.get("type"), "An event other than " + CREATE);
        Optional<String> streamId = body.get(STREAM_ID).optional().map(id -> id.text(MAX_STREAM_ID_LENGTH));
        if (body.get("background").flag(false))
            throw Unsupported.at(body.get("background"), "A background response on a socket");
        boolean generates = body.get("generate").flag(true);
        json.put("stream", true);
        Consumer<ObjectNode> frames = frame -> {
            streamId.ifPresent(id -> frame.put(STREAM_ID, id));
            message.add(frame);
        };
        ResponseDecoder.Decoded decoded = decode(message);
        refuseEarlyAnswer(message, decoded.command());
        if (generates) create(message, decoded, streamId.orElse(""), frames);
        else warmUp(message, decoded, streamId.orElse(""), frames);
        message.end();
    }

    private ResponseDecoder.Decoded decode(SocketMessage message) {
        try {
            return decoder.decode(message.body(), message.caller(), Optional.empty(), NO_KEY, history::find);
        } catch (RequestException error) {
            boolean unknown =
                    error.field().equals(ResponseDecoder.PREVIOUS) && error.kind() != RequestException.Kind.INVALID;
            if (!unknown) throw error;
            throw new RequestException(
                    RequestException.Kind.UNSUPPORTED,
                    "previous_response_not_found",
                    error.field(),
                    "previous_response_id names no response that is stored, or that this socket remembers."
                            + " Leave it out, and send the whole history.");
        }
    }

    /** A message that waited behind a response was written before that response's question, so it must not answer it. */
    private void refuseEarlyAnswer(SocketMessage message, ChatCommand command) {
        sentBeforeQuestion.values().removeIf(last -> last < message.number());
        if (unnamedQuestionsThread(command)
                .filter(sentBeforeQuestion::containsKey)
                .isPresent())
            throw RequestException.conflict(
                    "question_open",
                    "A question has been asked since this message was sent. The message was not kept.");
    }

    /** The thread whose open question the command would answer without naming it. */
    private static Optional<ThreadId> unnamedQuestionsThread(ChatCommand command) {
        if (!command.input().answers().isEmpty()) return Optional.empty();
        return switch (command.target()) {
            case ChatTarget.Conversation conversation -> Optional.of(conversation.thread());
            case ChatTarget.After after -> Optional.of(after.turn().thread());
            default -> Optional.empty();
        };
    }

    private void create(
            SocketMessage message, ResponseDecoder.Decoded decoded, String streamId, Consumer<ObjectNode> frames)
            throws IOException {
        TurnAdmission.Accepted accepted = services.chats().send(message.caller(), decoded.command());
        StoredResponse response = new Responses(services.threadReader()).of(message.caller(), accepted);
        boolean stored = response.record().stored();
        history.forgetLatest(streamId);
        var encoder = new ResponseEncoder(response, frames);
        try (Mirror.Copy copy = Mirror.copyOf(mirror, message.caller(), response, decoded.maxInput())) {
            Optional<RequestException> stopped = TurnFollower.of(services, message, accepted, false).stream(
                    event -> {
                        encoder.add(event);
                        if (!stored
                                && event instanceof Event.Ended ended
                                && ended.ending().status().hasEnded())
                            history.remember(message.caller(), streamId, response);
                    },
                    message,
                    stored);
            copy.saveIfEnded(encoder);
            if (stopped.isPresent()) {
                message.flush();
                throw stopped.get();
            }
        }
        if (encoder.hasQuestions()) {
            sentBeforeQuestion.put(response.id().thread(), message.lastReceived());
            if (decoded.command().target() instanceof ChatTarget.Conversation conversation)
                sentBeforeQuestion.put(conversation.thread(), message.lastReceived());
        }
    }

    /** {@code generate: false} starts no turn. The socket keeps its input for the request that continues from it. */
    private void warmUp(
            SocketMessage message, ResponseDecoder.Decoded decoded, String streamId, Consumer<ObjectNode> frames) {
        ChatCommand command = decoded.command();
        if (!command.input().answers().isEmpty())
            throw Unsupported.at(message.body().get("generate"), "An answer with generate=false");
        ResponseRecord record = decoded.record();
        String id = Ids.unstored("caresp", record.partition());
        history.remember(streamId, id, command);
        ResponseEncoder.sendEmpty(
                id,
                command.input().start().agent().orElse(command.input().start().fallback()),
                record,
                Instant.now(),
                frames);
    }

    @Override
    public JsonNode error(JsonNode message, int status, RequestException error) {
        history.forget(message.path(ResponseDecoder.PREVIOUS).asText().strip());
        ObjectNode detail = OpenAiErrors.detail(status, error);
        if (status == 429 || status == 503)
            detail.putObject("headers").put("retry-after", ErrorFormat.retryAfter(error));
        ObjectNode frame = Json.object().put("type", "error").put("status", status);
        JsonNode streamId = message.path(STREAM_ID);
        if (streamId.isTextual() && streamId.asText().length() <= MAX_STREAM_ID_LENGTH) frame.set(STREAM_ID, streamId);
        return frame.set("error", detail);
    }

    @Override
    public void closed() {
        history.close();
    }
}
