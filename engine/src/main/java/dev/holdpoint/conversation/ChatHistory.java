package dev.holdpoint.conversation;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Text;
import dev.holdpoint.history.HistoryWindow;
import dev.holdpoint.history.MessageHistory;
import dev.holdpoint.history.Transcript;
import dev.holdpoint.json.Json;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.thread.StoredMessage;
import dev.holdpoint.thread.Turn;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A thread up to the point that a message follows.
 *
 * @param all gives the messages. Most turns need none of them, so they are read on demand
 * @param sinceLastTurn the messages that were added after the last turn ended
 */
record ChatHistory(
        Supplier<List<StoredMessage>> all,
        List<StoredMessage> sinceLastTurn,
        Optional<String> agent,
        ObjectNode metadata) {
    static ChatHistory none() {
        return new ChatHistory(List::of, List.of(), Optional.empty(), Json.object());
    }

    static ChatHistory of(ThreadView thread) {
        return upTo(thread, thread.latestTurn(), thread.header().messages());
    }

    private static ChatHistory upTo(ThreadView thread, Optional<Turn> last, int count) {
        return new ChatHistory(
                () -> thread.messages(0, count),
                thread.messages(last.map(thread::messagesAfter).orElse(0), count),
                last.map(turn -> thread.runOf(turn).agent())
                        .or(() -> Optional.ofNullable(thread.origin().agent())),
                thread.find(Doc.METADATA).orElseGet(Json::object));
    }

    /** A history to begin another thread with. It is read at once, with its images. */
    static ChatHistory copyOf(ThreadView thread, Optional<Turn> last, int count) {
        ChatHistory history = upTo(thread, last, count);
        List<StoredMessage> messages = HistoryWindow.withNewestImages(thread, 0, count);
        return new ChatHistory(() -> messages, history.sinceLastTurn, history.agent, history.metadata);
    }

    List<StoredMessage> messages() {
        return all.get();
    }

    /** The user's newest text. Foundry's clients add it to the conversation, and then send no input. */
    String latestUserText(ChatInput input) {
        String sent = ChatInput.trailingText(input.messages());
        return Text.isBlank(sent) ? ChatInput.trailingText(addedSinceTheEnd()) : sent;
    }

    /** All of the user's text since the last turn, so that an earlier "no" keeps a later "yes" from counting as an answer. */
    String userTextSinceLastTurn(ChatInput input) {
        return Stream.concat(addedSinceTheEnd().stream(), withoutReplayed(input.messages(), List.of()).stream())
                .filter(Message.User.class::isInstance)
                .map(Message::text)
                .distinct()
                .collect(Collectors.joining("\n\n"));
    }

    private List<Message> addedSinceTheEnd() {
        return new MessageHistory(sinceLastTurn)
                .forPeople().stream()
                        .flatMap(entry -> entry.messages().stream())
                        .toList();
    }

    /** Drops the sent messages that the thread already has, since many clients resend their whole history. New instructions stay. */
    List<Message> withoutReplayed(List<Message> sent, List<PastCall> calls) {
        if (sent.stream().noneMatch(Message.Assistant.class::isInstance)) return PastCall.among(sent, calls, 0);
        List<Message> held = joinedByTurn();
        int replayed = Math.max(
                commonStart(sent, held),
                held.reversed().stream()
                        .filter(Message.Assistant.class::isInstance)
                        .findFirst()
                        .map(reply ->
                                sent.stream().map(ChatHistory::trimmed).toList().lastIndexOf(reply) + 1)
                        .orElse(0));
        return Stream.concat(
                        sent.subList(0, replayed).stream()
                                .filter(message ->
                                        message instanceof Message.Instruction && !held.contains(trimmed(message))),
                        PastCall.among(sent, calls, replayed).stream())
                .toList();
    }

    /** Counts the sent messages that repeat the start of the thread. A match with no reply in it is a user who repeats themselves, and counts as 0. */
    private static int commonStart(List<Message> sent, List<Message> held) {
        List<Message> spoken = held.stream()
                .filter(message -> !(message instanceof Message.Instruction))
                .toList();
        int matched = 0;
        int count = 0;
        for (; count < sent.size(); count++) {
            if (sent.get(count) instanceof Message.Instruction) continue;
            if (matched == spoken.size() || !trimmed(sent.get(count)).equals(spoken.get(matched))) break;
            matched++;
        }
        return spoken.subList(0, matched).stream().anyMatch(Message.Assistant.class::isInstance) ? count : 0;
    }

    private List<Message> joinedByTurn() {
        return new MessageHistory(messages())
                .forPeople().stream()
                        .map(entry -> trimmed(entry.messages().stream()
                                .reduce(ChatHistory::joined)
                                .orElseThrow()))
                        .toList();
    }

    private static Message joined(Message first, Message second) {
        var text = new Transcript();
        text.addWhole(first.text());
        text.addWhole(second.text());
        return new Message.Assistant(
                text.text(),
                Stream.concat(first.toolCalls().stream(), second.toolCalls().stream())
                        .toList());
    }

    /** A message as it is compared. A stored one may have its large images detached, so no large ones count. */
    private static Message trimmed(Message message) {
        return (message instanceof Message.User user && StoredMessage.areDetached(user.images())
                        ? new Message.User(user.text())
                        : message)
                .mapText(Text::trim);
    }
}
