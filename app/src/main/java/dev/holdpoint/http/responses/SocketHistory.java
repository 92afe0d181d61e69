package dev.holdpoint.http.responses;

import dev.holdpoint.api.Message;
import dev.holdpoint.budget.Pool;
import dev.holdpoint.conversation.ChatCommand;
import dev.holdpoint.conversation.ChatInput;
import dev.holdpoint.conversation.ChatTarget;
import dev.holdpoint.conversation.PastCall;
import dev.holdpoint.history.MessageHistory;
import dev.holdpoint.service.ThreadReader;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.StoredMessage;
import dev.holdpoint.thread.ThreadId;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Optional;
import java.util.SequencedMap;

/**
 * What a socket remembers of the latest response on each of its streams, if the store does not keep it. Anything here may be
 * forgotten: the client then sends the history itself. An open question is never here, but in the store.
 */
final class SocketHistory {
    private static final int MAX_STREAMS = 32;
    private static final int BYTES_PER_MESSAGE = 128;

    private final ThreadReader reader;
    private final Pool pool;
    private final String principal;
    private final SequencedMap<String, Entry> byStream = new LinkedHashMap<>();

    /** Where a request that continues from the response goes, and the messages that come before its own. */
    record Remembered(ChatTarget target, List<Message> messages, Optional<String> agent) {}

    private record Entry(String id, Remembered remembered, Pool.Account memory) {}

    SocketHistory(ThreadReader reader, Pool pool, String principal) {
        this.reader = reader;
        this.pool = pool;
        this.principal = principal;
    }

    Optional<Remembered> find(String id) {
        return byStream.values().stream()
                .filter(entry -> entry.id().equals(id))
                .map(Entry::remembered)
                .findFirst();
    }

    /** Copies the thread of a response that has ended, before that thread is deleted. */
    void remember(Caller caller, String streamId, StoredResponse response) {
        try {
            messagesOf(caller, response.id().thread())
                    .ifPresent(messages -> put(
                            streamId,
                            Ids.of(response),
                            new Remembered(new ChatTarget.Fresh(), messages, Optional.of(response.agent()))));
        } catch (RequestException noMemoryOrStore) {
            // The response itself succeeded. A request that continues from it gets previous_response_not_found.
        }
    }

    /** Keeps a command that was not run. */
    void remember(String streamId, String id, ChatCommand command) {
        ChatInput input = command.input();
        put(
                streamId,
                id,
                new Remembered(
                        command.target(),
                        PastCall.among(input.messages(), input.pastCalls(), 0),
                        input.start().agent()));
    }

    /** A summary is left out, since the messages that it replaces are all there. */
    private Optional<List<Message>> messagesOf(Caller caller, ThreadId thread) {
        return reader.messages(caller, thread).map(stored -> {
            var whole = new ArrayList<>(stored);
            for (int i = 0; i < whole.size(); i++) {
                StoredMessage message = whole.get(i);
                if (message.detachedImages() > 0)
                    whole.set(
                            i,
                            message.editedTo(reader.message(caller, thread, i).orElse(message.message())));
            }
            return new MessageHistory(whole)
                    .forModel().stream()
                            .filter(message -> !(message instanceof Message.Summary))
                            .toList();
        });
    }

    private void put(String streamId, String id, Remembered remembered) {
        forgetLatest(streamId);
        if (byStream.size() == MAX_STREAMS) forgetLatest(byStream.firstEntry().getKey());
        long bytes = remembered.messages().stream()
                .mapToLong(message -> BYTES_PER_MESSAGE + Items.sizeOf(message))
                .sum();
        Pool.Account memory = pool.open(principal);
        if (memory.tryCharge(bytes, false)) byStream.put(streamId, new Entry(id, remembered, memory));
    }

    void forgetLatest(String streamId) {
        Entry entry = byStream.remove(streamId);
        if (entry != null) entry.memory().close();
    }

    void forget(String id) {
        List.copyOf(byStream.keySet()).stream()
                .filter(stream -> Optional.ofNullable(byStream.get(stream))
                        .filter(entry -> entry.id().equals(id))
                        .isPresent())
                .forEach(this::forgetLatest);
    }

    void close() {
        List.copyOf(byStream.keySet()).forEach(this::forgetLatest);
    }
}
