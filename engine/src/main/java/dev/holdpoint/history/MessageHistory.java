package dev.holdpoint.history;

import dev.holdpoint.api.Message;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.runtime.Audience;
import dev.holdpoint.runtime.Reasoning;
import dev.holdpoint.thread.StoredMessage;
import dev.holdpoint.thread.Turn;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** Consecutive messages of a thread, and their views. Nothing else filters messages by their audience. */
public record MessageHistory(List<StoredMessage> stored) {
    /**
     * One message as a person sees it: a caller's, or all that the agent said in one turn.
     *
     * @param positions where each of the parts is in {@link #stored}
     */
    public record Entry(List<StoredMessage> parts, List<Integer> positions) {
        public boolean fromAgent() {
            return parts.getFirst().fromAgent();
        }

        public List<Message> messages() {
            return parts.stream().map(StoredMessage::message).toList();
        }

        /** What the agent itself said, without the server's wording of its questions. */
        public List<Message> agentsOwn() {
            return parts.stream()
                    .filter(part -> part.fromAgent() && part.audience() != Audience.PEOPLE)
                    .map(StoredMessage::message)
                    .toList();
        }
    }

    public static MessageHistory of(ThreadView thread, Turn turn) {
        return new MessageHistory(thread.messages(turn.firstMessage(), thread.messagesAfter(turn)));
    }

    /** What a graph's nodes read, and send to their models. */
    public List<Message> forModel() {
        return shownTo(Audience.MODELS);
    }

    /** How many of the stored messages, from the first on, the latest summary replaces. */
    int summarised() {
        List<Integer> positions = IntStream.range(0, stored.size())
                .filter(i -> isShownTo(Audience.MODELS, stored.get(i)))
                .boxed()
                .toList();
        for (int i = positions.size() - 1; i >= 0; i--) {
            if (stored.get(positions.get(i)).message() instanceof Message.Summary(String _, int kept))
                return i > kept ? positions.get(i - kept) : 0;
        }
        return 0;
    }

    /** What a run's state shows to its caller: the conversation, without tool traffic or the wording of pauses. */
    public List<Message> forState() {
        return shownTo(Audience.BLOCKED);
    }

    /** What models may have been sent, even if a content filter has blocked it since. */
    List<Message> everForModel() {
        return stored.stream()
                .filter(message -> isForModel(message) || message.audience() == Audience.BLOCKED)
                .map(StoredMessage::message)
                .toList();
    }

    static boolean isForModel(StoredMessage message) {
        return isShownTo(Audience.MODELS, message);
    }

    private List<Message> shownTo(Audience besidesAll) {
        return stored.stream()
                .filter(message -> isShownTo(besidesAll, message))
                .map(StoredMessage::message)
                .toList();
    }

    private static boolean isShownTo(Audience besidesAll, StoredMessage message) {
        return message.audience() == Audience.ALL || message.audience() == besidesAll;
    }

    /** What a chat shows. */
    public List<Entry> forPeople() {
        var entries = new ArrayList<Entry>();
        int previousTurn = 0;
        for (int i = 0; i < stored.size(); i++) {
            StoredMessage message = stored.get(i);
            if (message.audience() == Audience.NONE || message.audience() == Audience.MODELS) continue;
            if (!message.fromAgent() || message.turn() != previousTurn)
                entries.add(new Entry(new ArrayList<>(), new ArrayList<>()));
            entries.getLast().parts().add(message);
            entries.getLast().positions().add(i);
            previousTurn = message.turn();
        }
        return entries;
    }

    /** What a chat shows, without the wording of pauses. */
    public List<Message> forApprovers() {
        return forPeople().stream()
                .flatMap(entry -> (entry.fromAgent() ? entry.agentsOwn() : entry.messages()).stream())
                .toList();
    }

    /** The providers' reasoning behind the tool calls in {@link #forModel}. */
    public Reasoning reasoning() {
        var reasoning = new Reasoning();
        stored.forEach(message -> reasoning.put(message.message(), message.reasoning()));
        return reasoning;
    }
}
