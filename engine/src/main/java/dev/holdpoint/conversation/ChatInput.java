package dev.holdpoint.conversation;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Answer;
import dev.holdpoint.thread.Attachment;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Origin;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * What a caller sends in a chat.
 *
 * @param messages the new ones, after any history that the caller replays
 * @param pastCalls the calls of the server's tools that the replayed history has
 * @param answers answers that name their questions. With none, the trailing user text is the answer
 * @param threadKind the kind of thread to make, if one is needed
 */
public record ChatInput(
        List<Message> messages,
        List<PastCall> pastCalls,
        List<Answer> answers,
        Start start,
        ModelOptions options,
        Origin.Kind threadKind,
        @Nullable Attachment attachment) {
    public ChatInput(
            List<Message> messages,
            List<Answer> answers,
            Start start,
            ModelOptions options,
            Origin.Kind threadKind,
            @Nullable Attachment attachment) {
        this(messages, List.of(), answers, start, options, threadKind, attachment);
    }

    /**
     * What applies if the message starts a run.
     *
     * @param agent the agent that the caller named. The default is the thread's agent, or else {@code fallback}
     * @param metadata the run's, over that of its thread. The message's text overrides the inputs in it
     * @param inputs inputs that override the text
     */
    public record Start(Optional<String> agent, String fallback, ObjectNode metadata, ObjectNode inputs) {}

    /** A plain message to a thread that has its agent. */
    public static ChatInput text(String text, @Nullable Id question, String fallbackAgent, ObjectNode metadata) {
        return new ChatInput(
                List.of(new Message.User(text)),
                question == null ? List.of() : List.of(new Answer(question, TextNode.valueOf(text))),
                new Start(Optional.empty(), fallbackAgent, metadata, Json.object()),
                ModelOptions.NONE,
                Origin.Kind.IMPLIED,
                null);
    }

    /** What the user has said since the agent last spoke. */
    static String trailingText(List<Message> messages) {
        return messages.reversed().stream()
                .takeWhile(message -> !(message instanceof Message.Assistant))
                .filter(Message.User.class::isInstance)
                .map(Message::text)
                .toList()
                .reversed()
                .stream()
                .collect(Collectors.joining("\n\n"));
    }
}
