package dev.holdpoint.http.openai;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.holdpoint.api.Inputs;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Text;
import dev.holdpoint.conversation.ChatTarget;
import dev.holdpoint.conversation.PastCall;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.http.JsonField;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Answer;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Turn;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Collects a request's messages in order, and tracks which question they answer, if any. */
public final class MessageParser {
    /** An item's id has one byte for a tool call's position in its message. */
    private static final int MAX_CALLS = 255;

    private static final int MAX_ANSWERS = 64;

    private final List<Message> messages = new ArrayList<>();
    private final List<PastCall> pastCalls = new ArrayList<>();
    private final FileParts files = new FileParts();
    private final Map<Id, Answer> answers = new LinkedHashMap<>();
    /** User text that follows an answer becomes part of that answer, because it may retract it. This is where it starts. */
    private final Map<Id, Integer> answeredAt = new HashMap<>();

    private Optional<String> reference = Optional.empty();

    /** Adds a JSON object with a role and content. */
    public void addMessage(JsonField message) {
        JsonField content = message.get("content");
        String role = message.get("role").keyword("user");
        switch (role) {
            case "user" -> add(Content.ofUser(content, files));
            case "system", "developer" -> add(new Message.Instruction(Content.textOf(content)));
            case "assistant" -> add(new Message.Assistant(Content.textOf(content)));
            default -> throw message.get("role").wrong("must be user, assistant, system or developer");
        }
    }

    public void add(Message message) {
        if (message instanceof Message.Assistant assistant) {
            if (!Text.isBlank(assistant.text())) {
                startAgentReply(References.in(assistant.text()));
                messages.add(new Message.Assistant(assistant.text()));
            }
            assistant.toolCalls().forEach(this::addCall);
        } else if (message instanceof Message.ToolResult
                || !Text.isBlank(message.text())
                || (message instanceof Message.User user && !user.images().isEmpty())) {
            messages.add(message);
        }
    }

    /** Consecutive tool calls, and the agent's text before them, are merged into one assistant message. */
    private void addCall(Message.ToolCall call) {
        startAgentReply(Optional.empty());
        boolean joins = !messages.isEmpty()
                && messages.getLast() instanceof Message.Assistant
                && messages.getLast().toolCalls().size() < MAX_CALLS;
        Message reply = joins ? messages.removeLast() : new Message.Assistant("");
        messages.add(new Message.Assistant(
                reply.text(),
                Stream.concat(reply.toolCalls().stream(), Stream.of(call)).toList()));
    }

    /** Adds a tool call. {@code function} is an object with a name and arguments. */
    public void addCall(JsonField id, JsonField function) {
        JsonField arguments = function.get("arguments");
        addCall(new Message.ToolCall(
                id.nonBlankText(),
                function.get("name").nonBlankText(),
                arguments.json().isObject()
                        ? Json.text(arguments.json())
                        : arguments.optionalText().orElse("{}")));
    }

    /** All that the agent said in a turn is one message, which tells of the turn's calls and so goes after them. */
    public void addPastCall(Message.ToolCall call, String result) {
        boolean inLastReply =
                answers.isEmpty() && !messages.isEmpty() && messages.getLast() instanceof Message.Assistant;
        int earliest = pastCalls.isEmpty() ? 0 : pastCalls.getLast().position();
        pastCalls.add(new PastCall(Math.max(earliest, messages.size() - (inLastReply ? 1 : 0)), call, result));
    }

    public List<PastCall> pastCalls() {
        return List.copyOf(pastCalls);
    }

    /** Drops the answers so far: an answer that the agent has replied to is only history. */
    private void startAgentReply(Optional<String> found) {
        reference = found;
        answers.clear();
    }

    public void removeAnswer(Id question) {
        answers.remove(question);
    }

    public void addAnswer(Id question, JsonNode value, @Nullable String comment) {
        Answer earlier = answers.put(question, new Answer(question, value, comment));
        Integer earlierAt = answeredAt.put(question, messages.size());
        if (answers.size() > MAX_ANSWERS)
            throw RequestException.invalid("input", "input is over the limit of " + MAX_ANSWERS + " answers.");
        if (earlier != null
                && !(earlier.value().equals(value)
                        && userTextFrom(requireNonNull(earlierAt)).isEmpty()))
            throw RequestException.invalid(
                    "input", "input has two different answers to the question " + question + ".");
    }

    /** The messages, with question reference marks removed. */
    public List<Message> messages() {
        return messages.stream()
                .map(message -> message instanceof Message.Assistant ? message.mapText(References::without) : message)
                .toList();
    }

    /** For a history that answers no question. */
    public List<Message> messagesWithPastCalls() {
        return PastCall.among(messages(), pastCalls, 0);
    }

    /** The messages with their marks, and with the past calls. */
    public List<Message> rawMessages() {
        return PastCall.among(messages, pastCalls, 0);
    }

    public List<Answer> answers() {
        var whole = new ArrayList<Answer>();
        long added = 0;
        for (Map.Entry<Id, Answer> entry : answers.entrySet()) {
            Answer answer = entry.getValue();
            String more = userTextFrom(requireNonNull(answeredAt.get(entry.getKey())));
            // Each answer gets a copy of the text, so the copies share one limit.
            added += more.length();
            if (added > Inputs.MAX_TEXT)
                throw RequestException.invalid(
                        "input",
                        "The text after the answers, counted once for each, is over the message length limit of "
                                + Inputs.MAX_TEXT + " characters.");
            whole.add(
                    more.isEmpty()
                            ? answer
                            : new Answer(
                                    entry.getKey(),
                                    TextNode.valueOf(answer.value().asText() + more),
                                    answer.comment()));
        }
        return whole;
    }

    /** Stops once the text is too long to be an answer, which is then refused. */
    private String userTextFrom(int position) {
        var text = new StringBuilder();
        for (Message message : messages.subList(Math.min(position, messages.size()), messages.size())) {
            if (text.length() > Inputs.MAX_TEXT) break;
            if (message instanceof Message.User) text.append("\n\n").append(message.text());
        }
        return text.toString();
    }

    /** Whether the agent's last message asks a question. */
    public boolean endsWithQuestion() {
        return reference.isPresent();
    }

    /** The question that an answer names, or else the pause whose reference the agent's last message holds. */
    public Optional<ChatTarget.AtPause> findPause(EngineApi services, Caller caller) {
        Optional<Id> named = answers.keySet().stream().findFirst();
        if (named.isPresent()
                && services.threadReader().question(caller, named.get()).isEmpty()) throw References.unknown();
        if (named.isPresent()) return named.map(ChatTarget.AtQuestion::new);
        return reference.map(found -> {
            Id id = services.threadReader().withReference(caller, found).orElseThrow(References::unknown);
            return Turn.Waiting.isReference(found) ? new ChatTarget.AtWait(id) : new ChatTarget.AtQuestion(id);
        });
    }
}
