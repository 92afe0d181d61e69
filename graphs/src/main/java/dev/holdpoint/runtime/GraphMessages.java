package dev.holdpoint.runtime;

import dev.holdpoint.api.GraphAgent;
import dev.holdpoint.api.History;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.State;
import dev.holdpoint.langchain.LangChainTypes;
import dev.holdpoint.langchain.internal.LangChainRequests;
import dev.langchain4j.data.message.ChatMessage;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Keeps a thread's conversation in step with the {@code messages} of a plain graph, which may remove and replace them. A
 * later turn then starts from the conversation alone, so a branch of it, or a client's own history, works too.
 */
record GraphMessages(GraphAgent agent, Reasoning reasoning) {
    /** The messages that a chat turn starts with. A tool call that has no result, as after a no, is given one. */
    List<?> from(List<Message> conversation) {
        if (!agent.hasMessages()) return List.of();
        int from = 0;
        var kept = new ArrayList<Message>();
        for (int i = 0; i < conversation.size(); i++) {
            if (!(conversation.get(i) instanceof Message.Summary summary)) continue;
            from = Math.max(0, i - summary.kept());
            kept = new ArrayList<>(List.of(summary));
        }
        conversation.subList(from, conversation.size()).stream()
                .filter(message -> !(message instanceof Message.Summary))
                .forEach(kept::add);
        List<Message> messages = History.forModel(withCallIds(kept));
        return agent.takesChatMessages()
                ? LangChainTypes.messages(new Prompt(messages, ModelOptions.NONE))
                : messages.stream().map(Message::text).toList();
    }

    /** Some providers give their tool calls no ids. Results follow in the order of their calls, so both can be numbered. */
    private static List<Message> withCallIds(List<Message> messages) {
        var numbered = new ArrayList<Message>();
        var unanswered = new ArrayDeque<String>();
        for (Message message : messages) {
            if (message.toolCalls().stream().anyMatch(call -> call.id().isEmpty())) {
                unanswered.clear();
                var calls = new ArrayList<Message.ToolCall>();
                for (Message.ToolCall call : message.toolCalls()) {
                    if (call.id().isEmpty()) unanswered.add("call_" + numbered.size() + "_" + calls.size());
                    calls.add(new Message.ToolCall(
                            call.id().isEmpty() ? unanswered.getLast() : call.id(), call.name(), call.arguments()));
                }
                numbered.add(new Message.Assistant(message.text(), calls));
            } else if (message instanceof Message.ToolResult(String id, String text)
                    && id.isEmpty()
                    && !unanswered.isEmpty()) numbered.add(new Message.ToolResult(unanswered.remove(), text));
            else numbered.add(message);
        }
        return numbered;
    }

    /** The state's messages. A string has no role, so it counts as the graph's. */
    List<Message> in(Map<String, Object> state) {
        if (!agent.hasMessages() || !(state.get(State.MESSAGES) instanceof List<?> messages)) return List.of();
        return convert(messages);
    }

    static List<Message> convert(List<?> messages) {
        return messages.stream()
                .map(message -> message instanceof ChatMessage chat
                        ? LangChainRequests.message(chat)
                        : new Message.Assistant(String.valueOf(message)))
                .toList();
    }

    /** What brings the conversation from one list to another. An empty summary stands for all that came before a change. */
    List<JournalEntry> changes(String node, List<Message> before, List<Message> after) {
        boolean appended =
                after.size() >= before.size() && after.subList(0, before.size()).equals(before);
        return Stream.concat(
                        appended ? Stream.empty() : Stream.of(new Message.Summary("", 0)),
                        after.stream().skip(appended ? before.size() : 0))
                .map(message -> entry(node, message, Audience.MODELS))
                .toList();
    }

    JournalEntry entry(String node, Message message, Audience audience) {
        return new JournalEntry.MessageAdded(
                node,
                message,
                audience,
                "#message",
                Step.DONE,
                reasoning.of(message).orElse(null));
    }
}
