package dev.holdpoint.http.chat;

import dev.holdpoint.api.Message;
import dev.holdpoint.conversation.ChatCommand;
import dev.holdpoint.conversation.ChatInput;
import dev.holdpoint.conversation.ChatTarget;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.http.IdempotencyKey;
import dev.holdpoint.http.JsonField;
import dev.holdpoint.http.openai.AgentChoice;
import dev.holdpoint.http.openai.Content;
import dev.holdpoint.http.openai.FrontEndTask;
import dev.holdpoint.http.openai.MessageParser;
import dev.holdpoint.http.openai.Options;
import dev.holdpoint.http.openai.Unsupported;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Origin;
import java.util.List;
import java.util.Optional;

/** Decodes a chat completion request into a command. */
record CompletionDecoder(EngineApi services, AgentChoice choice) {
    /** The form of reply that the caller asked for. Decoded separately, because a rejected message may still get a reply. */
    record Delivery(boolean streamed, boolean withUsage, Optional<String> model) {}

    static Delivery delivery(JsonField body) {
        return new Delivery(
                body.get("stream").flag(false),
                body.get("stream_options").get("include_usage").flag(false),
                body.get("model").optionalText());
    }

    ChatCommand decode(JsonField body, Caller caller, IdempotencyKey key) {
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
        Optional<ChatInput> task = FrontEndTask.of(input, false, choice.agents());
        if (task.isPresent()) return new ChatCommand(new ChatTarget.Fresh(), task.get(), key.forBody(() -> body));
        ChatTarget target =
                parser.findPause(services, caller).map(ChatTarget.class::cast).orElseGet(ChatTarget.Fresh::new);
        return new ChatCommand(target, input, key.forBody(() -> body));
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
}
