package dev.holdpoint.model;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.json.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/** Rewrites prompts into forms that providers and their chat templates accept. The stored conversation is never changed. */
final class Prompts {
    private static final int MAX_NAME_LENGTH = 64;

    private Prompts() {}

    static String textOf(Message.Summary summary) {
        return "A summary of our conversation so far:\n\n" + summary.text();
    }

    /** Sanitises a tool call's name: a model may invent a name that its provider then rejects in the history. */
    static String nameOf(Message.ToolCall call) {
        String name = call.name().replaceAll("[^A-Za-z0-9_-]", "_");
        return name.isEmpty() ? "unnamed" : name.substring(0, Math.min(name.length(), MAX_NAME_LENGTH));
    }

    /** Chat templates parse the arguments of earlier calls, so one malformed call would fail every later turn. */
    static String argumentsOf(Message.ToolCall call) {
        return Json.parse(call.arguments()).filter(JsonNode::isObject).isPresent() ? call.arguments() : "{}";
    }

    /** The prompt's length in characters, without images and tools. */
    static long length(Prompt prompt) {
        return Objects.toString(prompt.options().instructions(), "").length()
                + prompt.messages().stream()
                        .mapToLong(message -> message.text().length())
                        .sum();
    }

    static Prompt withMessages(Prompt prompt, List<Message> messages) {
        return new Prompt(messages, prompt.options(), prompt.shown());
    }

    static Prompt withTools(Prompt prompt, ModelOptions.Tools tools) {
        ModelOptions options = prompt.options();
        return new Prompt(
                prompt.messages(),
                new ModelOptions(options.instructions(), options.sampling(), options.format(), tools),
                prompt.shown());
    }

    /** Rejoins a reply's text and tool calls, which are stored as two messages. */
    static List<Message> withWholeReplies(List<Message> messages) {
        var joined = new ArrayList<Message>();
        for (Message message : messages) {
            if (!message.toolCalls().isEmpty() && message.text().isEmpty()) appendMerging(joined, message);
            else joined.add(message);
        }
        return joined;
    }

    /**
     * For strict chat templates: one system message, then alternating user and assistant messages, starting and ending on
     * the user's side.
     */
    static Prompt withAlternatingRoles(Prompt prompt) {
        String instructions = Objects.toString(prompt.options().instructions(), "");
        var messages = new ArrayList<Message>();
        for (Message given : prompt.messages()) {
            Message message = given instanceof Message.Summary summary ? new Message.User(textOf(summary)) : given;
            if (message instanceof Message.Instruction(String text)) {
                instructions = paragraphs(instructions, text);
                continue;
            }
            if (messages.isEmpty() && !(message instanceof Message.User)) messages.add(new Message.User("Hello."));
            if (message instanceof Message.User
                    && !messages.isEmpty()
                    && messages.getLast() instanceof Message.ToolResult)
                messages.add(new Message.Assistant("(No reply was given.)"));
            appendMerging(messages, message);
        }
        if (messages.isEmpty() || messages.getLast() instanceof Message.Assistant)
            messages.add(new Message.User("Go on."));
        return new Prompt(
                messages,
                prompt.options().withInstructions(instructions.isEmpty() ? null : instructions),
                prompt.shown());
    }

    /** For a template that has no system role: the instructions open the first user message. */
    static Prompt withoutSystemRole(Prompt prompt) {
        Prompt alternating = withAlternatingRoles(prompt);
        String instructions = alternating.options().instructions();
        if (instructions == null) return alternating;
        var messages = new ArrayList<>(alternating.messages());
        messages.set(0, messages.getFirst().mapText(text -> paragraphs(instructions, text)));
        return new Prompt(messages, prompt.options().withInstructions(null), prompt.shown());
    }

    private static void appendMerging(List<Message> messages, Message next) {
        Message last = messages.isEmpty() ? null : messages.getLast();
        if (last instanceof Message.User first && next instanceof Message.User second) {
            messages.set(
                    messages.size() - 1,
                    new Message.User(
                            paragraphs(first.text(), second.text()),
                            Stream.concat(first.images().stream(), second.images().stream())
                                    .toList()));
        } else if (last instanceof Message.Assistant
                && last.toolCalls().isEmpty()
                && next instanceof Message.Assistant) {
            messages.set(
                    messages.size() - 1, new Message.Assistant(paragraphs(last.text(), next.text()), next.toolCalls()));
        } else messages.add(next);
    }

    private static String paragraphs(String first, String second) {
        return first.isEmpty() || second.isEmpty() ? first + second : first + "\n\n" + second;
    }

    static boolean hasImages(Prompt prompt) {
        return prompt.messages().stream()
                .anyMatch(message ->
                        message instanceof Message.User user && !user.images().isEmpty());
    }

    /**
     * Replaces with a note the images before the latest user message, and those that tools returned.
     *
     * @param unansweredOnly whether to keep the images that the model has replied to, and so could read
     */
    static Prompt withoutEarlierImages(Prompt prompt, boolean unansweredOnly) {
        var messages = new ArrayList<>(prompt.messages());
        boolean earlier = false;
        for (int i = messages.size() - 1; i >= 0; i--) {
            if (!(messages.get(i) instanceof Message.User user)) continue;
            boolean fromTools = i > 0 && messages.get(i - 1) instanceof Message.ToolResult;
            if ((earlier || fromTools)
                    && !user.images().isEmpty()
                    && !(unansweredOnly && earlier && messages.get(i + 1) instanceof Message.Assistant)) {
                messages.set(
                        i,
                        new Message.User(paragraphs(
                                user.text(), "[An image was sent here. It could not be read, and is left out.]")));
            }
            earlier = true;
        }
        return withMessages(prompt, messages);
    }
}
