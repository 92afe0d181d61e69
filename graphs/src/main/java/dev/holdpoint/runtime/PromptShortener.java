package dev.holdpoint.runtime;

import dev.holdpoint.api.History;
import dev.holdpoint.api.Memory;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.Text;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * Produces ever shorter versions of a prompt that overflowed a model's context, halving a budget each time. It cuts
 * earlier turns and tool results, but never the user's latest message or the node's own material, because an answer to
 * part of those would look like an answer to the whole.
 */
final class PromptShortener {
    private static final int MIN_TOKENS = 32;
    private static final int CHARACTERS_PER_TOKEN = 4;

    private final NodeContext context;
    private final String name;
    private final Prompt original;
    private List<Message> messages;
    private List<Message> lastSent;
    private long budget;
    /** The system messages of earlier turns. They are cut only when nothing else is left, and this is empty until then. */
    private List<Message> earlierInstructions = List.of();

    /** {@code name} is the prefix of the steps that summarising records. */
    PromptShortener(NodeContext context, String name, Prompt original) {
        this.context = context;
        this.name = name;
        this.original = original;
        this.messages = original.messages();
        this.lastSent = messages;
        this.budget = tokensOf(messages);
    }

    /** The next shorter prompt, or empty if nothing more can be cut. */
    Optional<Prompt> next() {
        while ((budget /= 2) >= MIN_TOKENS) {
            if (earlierInstructions.isEmpty()) messages = isTheConversation() ? summarised() : withoutOldestTurns();
            List<Message> shorter = clipped();
            if (shorter.equals(lastSent)) continue;
            lastSent = shorter;
            return Optional.of(new Prompt(shorter, original.options(), original.shown()));
        }
        if (!earlierInstructions.isEmpty()) return Optional.empty();
        earlierInstructions = context.execution().conversation().reversed().stream()
                .dropWhile(message -> !(message instanceof Message.User))
                .skip(1)
                .dropWhile(message -> !(message instanceof Message.User))
                .filter(Message.Instruction.class::isInstance)
                .toList();
        budget = tokensOf(messages);
        return earlierInstructions.isEmpty() ? Optional.empty() : next();
    }

    private static long tokensOf(List<Message> messages) {
        return Memory.tokensOf(messages)
                + messages.stream()
                        .filter(Message.Summary.class::isInstance)
                        .mapToLong(summary -> summary.text().length() / CHARACTERS_PER_TOKEN)
                        .sum();
    }

    /** Whether the prompt is the whole conversation. Only then can a summary be stored to replace earlier messages. */
    private boolean isTheConversation() {
        return context.runsAlone()
                && messages.equals(new Memory(Integer.MAX_VALUE)
                        .recall(context, context.execution().conversation()));
    }

    private List<Message> summarised() {
        return new Memory((int) budget)
                .recall(
                        context.internalPart(name + "." + budget),
                        context.execution().conversation());
    }

    /** Shortens a prompt that the node built itself, by dropping earlier turns, oldest first. */
    private List<Message> withoutOldestTurns() {
        Set<Message> earlierTurns =
                new HashSet<>(History.forModel(context.execution().conversation()).reversed().stream()
                        .dropWhile(message -> !(message instanceof Message.User))
                        .skip(1)
                        .filter(message ->
                                !(message instanceof Message.Instruction || message instanceof Message.Summary))
                        .toList());
        int latest = messages.size() - 1;
        while (latest > 0 && !(messages.get(latest) instanceof Message.User)) latest--;
        long excess = Memory.tokensOf(messages) - budget;
        var kept = new ArrayList<Message>();
        boolean dropping = false;
        for (int i = 0; i < messages.size(); i++) {
            Message message = messages.get(i);
            if (message instanceof Message.User) dropping = excess > 0 && i < latest && earlierTurns.contains(message);
            if (dropping && earlierTurns.contains(message)) excess -= Memory.tokensOf(List.of(message));
            else kept.add(message);
        }
        return kept.size() == messages.size() ? messages : History.forModel(kept);
    }

    /** Truncates tool results and the summary to equal shares of the budget, and marks each cut for the model. */
    private List<Message> clipped() {
        long clippable = messages.stream().filter(this::isClippable).count();
        int limit = (int) Math.max(MIN_TOKENS, budget / Math.max(1, clippable)) * CHARACTERS_PER_TOKEN;
        return messages.stream()
                .map(message -> isClippable(message) && message.text().length() > limit
                        ? message.mapText(text -> Text.shorten(text, limit) + "\n[The rest did not fit, and was cut.]")
                        : message)
                .toList();
    }

    private boolean isClippable(Message message) {
        return message instanceof Message.ToolResult
                || message instanceof Message.Summary
                || earlierInstructions.contains(message);
    }
}
