package dev.holdpoint.http.agui;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.admission.Idempotency;
import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Text;
import dev.holdpoint.conversation.ChatCommand;
import dev.holdpoint.conversation.ChatInput;
import dev.holdpoint.conversation.ChatTarget;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.http.IdempotencyKey;
import dev.holdpoint.http.JsonField;
import dev.holdpoint.http.openai.Options;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Origin;
import dev.holdpoint.thread.StoredMessage;
import dev.holdpoint.thread.ThreadId;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Decodes one {@code RunAgentInput}. Its {@code state} is never read: a client could set a flag in it that skips an approval. */
final class RunInputDecoder {
    private static final int MAX_ID_LENGTH = 256;
    private static final int MAX_WARNINGS = 20;
    /** A shorter run id is probably a counter or copied from an example, so it cannot serve as an idempotency key. */
    private static final int MIN_UNIQUE_ID_LENGTH = 20;

    private final EngineApi services;
    private final Caller caller;
    private final Agent agent;
    private final JsonField body;
    private final String threadId;
    private final String runId;
    private final ThreadId thread;
    private final MessagesDecoder messages;
    private final Set<String> warnings = new LinkedHashSet<>();

    RunInputDecoder(EngineApi services, Caller caller, Agent agent, JsonField body) {
        this.services = services;
        this.caller = caller;
        this.agent = agent;
        this.body = body;
        this.threadId = id(body.get("threadId"));
        this.runId = id(body.get("runId"));
        this.thread = services.threadReader().conversationNamed(caller, threadId, ThreadId.parse(threadId));
        if (!body.get("messages").any().isArray()) throw body.get("messages").wrong("must be a list");
        this.messages =
                new MessagesDecoder(body.get("messages").items(), new ContentDecoder(warnings::add), agent::clean);
        messages.requireRoles();
    }

    private static String id(JsonField field) {
        var _ = field.nonBlankText();
        return field.text(MAX_ID_LENGTH);
    }

    /** The client's own {@code threadId} and {@code runId}. */
    ObjectNode ids() {
        return Json.object().put("threadId", threadId).put("runId", runId);
    }

    ThreadId thread() {
        return thread;
    }

    /** Whether {@code threadId} is the name or the id of that thread. Once a thread is deleted, its id is read as a new name. */
    boolean names(ThreadId other) {
        return thread.equals(other) || ThreadId.parse(threadId).equals(Optional.of(other));
    }

    /** About the parts of the input that have been skipped so far. */
    List<String> warnings() {
        return warnings.stream().limit(MAX_WARNINGS).toList();
    }

    ClientMessages held() {
        return new ClientMessages(messages.sent().stream().map(JsonField::json).toList());
    }

    ResumeDecoder.Resume resume() {
        return ResumeDecoder.decode(
                body.get("resume"), id -> services.threadReader().question(caller, id), warnings::add);
    }

    /** Whether the history ends in a user's message that this thread does not have. */
    boolean hasUnheardMessage(ThreadId of) {
        return messages.after(stored(of), false).stream().anyMatch(Message.User.class::isInstance);
    }

    private List<StoredMessage> stored(ThreadId of) {
        return services.threadReader().messages(caller, of).orElse(List.of());
    }

    /** Empty if the thread has a history, and the request adds nothing to it. */
    Optional<ChatCommand> command(IdempotencyKey key) {
        List<StoredMessage> stored = stored(thread);
        List<Message> added = stored.isEmpty()
                ? messages.all()
                : messages.after(stored, body.get("resume").items().isEmpty());
        ObjectNode inputs = forwarded("inputs");
        if (added.isEmpty() && !stored.isEmpty() && !(messages.sent().isEmpty() && !inputs.isEmpty()))
            return Optional.empty();
        var input = new ChatInput(
                added,
                List.of(),
                new ChatInput.Start(Optional.of(agent.name()), agent.name(), forwarded("metadata"), inputs),
                new ModelOptions(instructions(), ModelOptions.Sampling.NONE, null, tools()),
                Origin.Kind.OPENED,
                null);
        Set<Id> seen = held().turns();
        var target = new ChatTarget.NewRunOnly(new ChatTarget.Conversation(thread, threadId), seen);
        return Optional.of(new ChatCommand(target, input, idempotency(key)));
    }

    /** {@code forwardedProps} can be any JSON, and its other members are the front end's own. */
    private ObjectNode forwarded(String name) {
        JsonField props = body.get("forwardedProps");
        return props.json().isObject()
                ? props.get(name).optional().map(JsonField::object).orElseGet(Json::object)
                : Json.object();
    }

    private @Nullable String instructions() {
        Stream<String> context = body.get("context").items().stream()
                .map(entry -> entry.get("description").text() + ":\n"
                        + (entry.get("value").any().isTextual()
                                ? entry.get("value").text()
                                : Json.text(entry.get("value").json())));
        String text = Stream.concat(messages.instructions().stream(), context).collect(Collectors.joining("\n\n"));
        return Text.isBlank(text) ? null : text;
    }

    private ModelOptions.Tools tools() {
        return new ModelOptions.Tools(
                body.get("tools").items().stream().map(Options::tool).toList(), null, null, null);
    }

    private @Nullable Idempotency idempotency(IdempotencyKey key) {
        if (key.value().isPresent() || runId.length() < MIN_UNIQUE_ID_LENGTH) return key.forBody(() -> body);
        String digest = key.fingerprint(body);
        return new Idempotency("AG-UI " + digest, digest);
    }
}
