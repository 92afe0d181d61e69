package dev.holdpoint.http.agui;

import dev.holdpoint.api.Message;
import dev.holdpoint.api.Text;
import dev.holdpoint.http.JsonField;
import dev.holdpoint.http.openai.MessageParser;
import dev.holdpoint.thread.StoredMessage;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;

/**
 * Decodes the history that a client sends with every request, and finds what is new in it.
 *
 * @param clean the agent's, which a message passed through before it was stored
 */
record MessagesDecoder(List<JsonField> sent, ContentDecoder content, UnaryOperator<String> clean) {
    private static String roleOf(JsonField message) {
        return Text.trim(message.get("role").text(80)).toLowerCase(Locale.ROOT);
    }

    /** A role that is unknown here, such as {@code reasoning}, is passed over. */
    void requireRoles() {
        for (JsonField message : sent) {
            var _ = message.object();
            var _ = roleOf(message);
        }
    }

    /** System and developer messages, wherever they stand. They come again with each request, and so are not stored. */
    List<String> instructions() {
        return sent.stream()
                .filter(message -> Set.of("system", "developer").contains(roleOf(message)))
                .map(message -> content.text(message.get("content")))
                .toList();
    }

    /** For a thread that has no history of its own. A call without a result is left out, since models refuse one. */
    List<Message> all() {
        Set<String> answered = sent.stream()
                .filter(message -> roleOf(message).equals("tool"))
                .map(message -> message.get("toolCallId").nonBlankText())
                .collect(Collectors.toSet());
        var parser = new MessageParser();
        for (JsonField message : sent) {
            switch (roleOf(message)) {
                case "user" -> parser.add(content.ofUser(message.get("content")));
                case "tool" -> parser.add(result(message));
                case "assistant" -> {
                    parser.add(new Message.Assistant(content.text(message.get("content"))));
                    for (JsonField call : message.get("toolCalls").items())
                        if (answered.contains(call.get("id").nonBlankText()))
                            parser.addCall(call.get("id"), call.get("function"));
                }
                default -> {}
            }
        }
        return parser.messages();
    }

    /**
     * The user's messages since the agent last spoke, and the results of the calls that the thread still waits for. A run can
     * end without a word, so a user's message that the thread has is left out, unless it is the last and {@code lastIsNew}.
     */
    List<Message> after(List<StoredMessage> stored, boolean lastIsNew) {
        var heard = new HashSet<String>();
        var pending = new HashSet<String>();
        for (StoredMessage held : stored) {
            held.message().toolCalls().forEach(call -> pending.add(call.id()));
            if (held.message() instanceof Message.ToolResult result) pending.remove(result.callId());
            if (held.message() instanceof Message.User user) heard.add(Text.trim(user.text()));
        }
        int first = sent.size();
        while (first > 0 && !roleOf(sent.get(first - 1)).equals("assistant")) first--;
        var added = new ArrayList<Message>();
        // Some models use the same id for a call in every turn, so only the result of its latest use counts.
        var results = new LinkedHashMap<String, JsonField>();
        for (JsonField message : sent) {
            message.get("toolCalls")
                    .items()
                    .forEach(call -> results.remove(call.get("id").text()));
            if (roleOf(message).equals("tool"))
                results.put(message.get("toolCallId").nonBlankText(), message);
        }
        results.forEach((call, message) -> {
            if (pending.contains(call)) added.add(result(message));
        });
        List<Message.User> said = sent.subList(first, sent.size()).stream()
                .filter(message -> roleOf(message).equals("user"))
                .map(message -> content.ofUser(message.get("content")))
                .toList();
        for (int i = 0; i < said.size(); i++) {
            if ((lastIsNew && i == said.size() - 1)
                    || !heard.contains(Text.trim(clean.apply(said.get(i).text())))) added.add(said.get(i));
        }
        return added;
    }

    private Message.ToolResult result(JsonField message) {
        String text = content.text(message.get("content"));
        return new Message.ToolResult(
                message.get("toolCallId").nonBlankText(),
                message.get("error")
                        .optionalText()
                        .map(error -> Text.trim("Error: " + error + "\n\n" + text))
                        .orElse(text));
    }
}
