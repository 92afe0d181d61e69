package dev.holdpoint.http.a2a;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.holdpoint.admission.Idempotency;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Text;
import dev.holdpoint.conversation.ChatCommand;
import dev.holdpoint.conversation.ChatInput;
import dev.holdpoint.conversation.ChatTarget;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.http.IdempotencyKey;
import dev.holdpoint.http.JsonField;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Answer;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Origin;
import dev.holdpoint.thread.ThreadId;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Decodes the parameters of an A2A message into a command. */
record MessageDecoder(EngineApi services, Caller caller, Optional<String> agent, String fallback) {
    private static final int MAX_CONTEXT_LENGTH = 256;
    /** A shorter message id is probably a counter or copied from an example, so it cannot serve as an idempotency key. */
    private static final int MIN_UNIQUE_ID_LENGTH = 20;

    ChatCommand decode(JsonField params, IdempotencyKey key) {
        JsonField message = params.get("message");
        var _ = message.object();
        var texts = new ArrayList<String>();
        ObjectNode data = Json.object();
        for (JsonField part : message.get("parts").items()) {
            if (part.get("text").isGiven()) texts.add(part.get("text").text());
            else if (part.get("data").isGiven()) data.setAll(part.get("data").object());
            else throw new RpcError(RpcError.CONTENT_TYPE, part.path() + " must be text or data.");
        }
        String text = String.join("\n", texts);
        if (Text.isBlank(text) && data.isEmpty()) throw message.get("parts").wrong("must hold text or data");

        ObjectNode metadata = Json.object();
        Stream.of(params, message)
                .flatMap(holder -> holder.get("metadata").optional().stream())
                .forEach(given -> metadata.setAll(given.object()));
        Id question = new JsonField("params.message", metadata.deepCopy().setAll(data))
                .get("question_id")
                .optionalId("question here")
                .orElse(null);
        List<Answer> answers = question == null
                ? List.of()
                : List.of(new Answer(question, data.optional("value").orElse(TextNode.valueOf(text))));
        String userText = Text.isBlank(text) ? data.path("value").asText() : text;
        var input = new ChatInput(
                userText.isEmpty() ? List.of() : List.of(new Message.User(userText)),
                answers,
                new ChatInput.Start(agent, fallback, metadata, data),
                ModelOptions.NONE,
                Origin.Kind.OPENED,
                null);
        return new ChatCommand(target(message, question), input, idempotency(message, key));
    }

    private ChatTarget target(JsonField message, @Nullable Id question) {
        Optional<String> context = message.get("contextId")
                .optionalText()
                .map(_ -> message.get("contextId").text(MAX_CONTEXT_LENGTH));
        Optional<ThreadId> thread = context.map(this::threadOf);
        Optional<Id> task = message.get("taskId").optionalId("task");
        if (task.isEmpty()) {
            if (context.isPresent()) return new ChatTarget.Conversation(thread.orElseThrow(), context.get());
            return question == null ? new ChatTarget.Fresh() : new ChatTarget.AtQuestion(question);
        }
        var _ = services.chatReader().ofRun(caller, task.get());
        if (thread.filter(named -> !named.equals(task.get().thread())).isPresent())
            throw message.get("contextId").wrong("is not the context of that task");
        return new ChatTarget.InRun(task.get());
    }

    ThreadId threadOf(String context) {
        return services.threadReader().conversationNamed(caller, context, ThreadId.parse(context));
    }

    /** The fingerprint leaves out the JSON-RPC id, since a client gives a repeated request a new id. */
    private static @Nullable Idempotency idempotency(JsonField message, IdempotencyKey key) {
        String digest = key.fingerprint(message);
        return key.value()
                .or(() -> message.get("messageId")
                        .optionalText()
                        .filter(id -> id.length() >= MIN_UNIQUE_ID_LENGTH)
                        .map(_ -> "A2A " + digest))
                .map(value -> new Idempotency(value, digest))
                .orElse(null);
    }
}
