package dev.holdpoint.http.openai;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Message;
import dev.holdpoint.conversation.ChatInput;
import dev.holdpoint.json.Json;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.thread.RequestException;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * A prompt that a chat front end sends on its own, for a title, tags, follow-ups or search queries. It quotes the chat, so
 * the chat's agent would act on the user's words a second time. Front ends do not mark these, so they are known by how
 * they begin.
 */
public final class FrontEndTask {
    /** The built-in agent that only calls the model. */
    private static final String PLAIN_AGENT = "assistant";

    private static final Pattern OPENING = Pattern.compile("(?is)[\\s-]{0,20}+(?:"
            + String.join(
                    "|",
                    // Open WebUI
                    "Create a concise, 3-5 word (?:title|phrase) (?:with an emoji|as a header|summarizing the chat)",
                    "Your task is to reflect the speaker's likely facial expression",
                    "Available Tools: .*Your task is to choose and return the correct tool",
                    "You have been provided with a set of responses from various models",
                    // LibreChat
                    "Analyze this conversation and provide:\\s+1\\. .{0,200}title",
                    "(?:Provide|Please generate) a concise, 5-word-or-less title for the conversation",
                    "Write a concise title for this conversation in the given language",
                    "Please generate a concise title \\(max 40 characters\\) for a conversation that starts with",
                    // LobeChat
                    "You are a professional conversation summarizer\\. Generate a concise title",
                    "You're an assistant who's good at extracting key takeaways from conversations",
                    "你是一名擅长会话的助理，你需要将用户的会话总结为",
                    // NextChat, Chatbox, Cherry Studio and Vercel's chatbot
                    "Summarize the discussion briefly in \\d+ words or less",
                    "使用四到五个字直接返回这句话的简要主题",
                    "Based on the chat history, give this conversation a name",
                    "Please generate a four to five word title summarizing our conversation without",
                    "Summarize the conversation into a title in .{1,40} within \\d+ ",
                    "you will generate a short title based on the first message")
            + ")");

    /** Words that a user might type too. "A title for the chat widget" is not among them. */
    private static final Pattern TITLE_REQUEST = Pattern.compile(
            "(?i)[\\s-]{0,20}+(?:please )?(?:generate|create|write|provide|suggest) an? "
                    + "(?:(?:very|short|concise|brief|descriptive|and|or|to|less|three|four|five|six|words?|\\d+)[, -]{1,2}){0,12}"
                    + "title (?:\\([^)]{0,40}\\) )?(?:for|of|summari[sz]ing) (?:this|the|our|a) (?:following |above )?"
                    + "(?:conversation|chat)(?: ?[.,:(\\n]|$| (?:that|using|based|in|with|without|below|above|history)\\b)");

    private static final Pattern QUOTED_TURN = Pattern.compile("(?i)\\n[^\\w\\n]{0,4}(?:user|human)[^\\w\\n]{0,4}:");

    private FrontEndTask() {}

    /**
     * The same request for an agent with no tools or questions, if it is such a prompt. It belongs on a thread of its own.
     *
     * @param linked whether the request names a conversation or a response that it follows
     */
    public static Optional<ChatInput> of(ChatInput input, boolean linked, AgentRegistry agents) {
        List<Message> messages = input.messages();
        if (messages.isEmpty()) return Optional.empty();
        String instructions = input.options().instructions();
        boolean isTask = Stream.of(
                        Stream.ofNullable(instructions).<Message>map(Message.Instruction::new),
                        Stream.of(messages.getFirst()).filter(Message.Instruction.class::isInstance),
                        Stream.of(messages.getLast())
                                .filter(last -> last instanceof Message.User || last instanceof Message.Instruction))
                .flatMap(candidates -> candidates)
                .anyMatch(message -> isPrompt(message, linked));
        return isTask ? Optional.of(forPlainAgent(input, agents)) : Optional.empty();
    }

    /** The same request for an agent with no tools or questions. */
    public static ChatInput forPlainAgent(ChatInput input, AgentRegistry agents) {
        List<Message> messages = input.messages();
        String instructions = input.options().instructions();
        if (!agents.canonicalName(PLAIN_AGENT).equals(PLAIN_AGENT))
            throw RequestException.invalid(
                    "input",
                    "A summary, or a front end's own prompt, is for the agent assistant, which an alias hides here.");
        // The quoted chat has whatever secrets its own agent would have removed.
        Agent named = agents.requireDefinition(
                input.start().agent().orElse(input.start().fallback()));
        return new ChatInput(
                messages.stream().map(message -> message.mapText(named::clean)).toList(),
                List.of(),
                new ChatInput.Start(Optional.of(PLAIN_AGENT), PLAIN_AGENT, Json.object(), Json.object()),
                input.options().withInstructions(instructions == null ? null : named.clean(instructions)),
                input.threadKind(),
                input.attachment());
    }

    /** A plain request for a title counts only where a person would not put it: in instructions, or above a quoted chat. */
    static boolean isPrompt(Message message, boolean linked) {
        String text = message.text();
        if (OPENING.matcher(text).lookingAt() || quotesChat(text)) return true;
        return !linked
                && TITLE_REQUEST.matcher(text).lookingAt()
                && (message instanceof Message.Instruction
                        || QUOTED_TURN.matcher(text).find());
    }

    /** Open WebUI's tasks quote the chat between tags. Its prompt with retrieved context starts alike, but is the user's own. */
    private static boolean quotesChat(String text) {
        int chat = text.indexOf("<chat_history>");
        return chat >= 0
                && text.lastIndexOf("<context>", chat) < 0
                && text.stripLeading().startsWith("### Task:");
    }
}
