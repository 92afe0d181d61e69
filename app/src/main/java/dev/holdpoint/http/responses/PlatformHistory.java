package dev.holdpoint.http.responses;

import dev.holdpoint.api.Message;
import dev.holdpoint.api.Text;
import dev.holdpoint.conversation.ChatTarget;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.http.openai.MessageParser;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.StoredMessage;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.wire.PlatformStorage;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reads the messages that are in Foundry's storage but not in this server's store. If that fails, the turn goes on
 * without them.
 */
record PlatformHistory(EngineApi services, PlatformStorage storage) {
    private static final Logger LOG = LoggerFactory.getLogger(PlatformHistory.class);

    /** All messages of a conversation that is new to this server, or else those added since its last turn here. */
    List<Message> missingFrom(
            Caller caller, ChatTarget.Conversation conversation, MessageParser input, boolean stored) {
        ThreadId thread = conversation.thread();
        // A paused branch already began with these messages, and would take them as its answer if they came again.
        if (!stored && services.chats().pausedBranchOf(caller, thread).isPresent()) return List.of();
        List<StoredMessage> local =
                services.threadReader().messages(caller, thread).orElse(List.of());
        try {
            List<String> ids = storage.conversationItemIds(caller, conversation.name());
            return read(caller, unread(ids, thread, local, input)).messagesWithPastCalls();
        } catch (IOException e) {
            warn(conversation.name(), e);
            return List.of();
        }
    }

    /**
     * The messages up to and including a response. Empty if Foundry does not know the response, or if it ended in
     * a question.
     */
    Optional<List<Message>> upTo(Caller caller, String response) {
        try {
            List<String> ids = storage.chainItemIds(caller, response);
            return Optional.of(read(caller, ids))
                    .filter(chain -> !ids.isEmpty() && !chain.endsWithQuestion())
                    .map(MessageParser::messagesWithPastCalls);
        } catch (IOException e) {
            warn(response, e);
            return Optional.of(List.of());
        }
    }

    /**
     * The ids not yet read. This server's item ids name their thread, so the last such id marks how far the platform's
     * list has been read.
     */
    private static List<String> unread(
            List<String> ids, ThreadId thread, List<StoredMessage> local, MessageParser input) {
        List<Items.Item> items = Items.of(thread, local);
        if (items.isEmpty()) return ids;
        List<String> added = ids.reversed().stream()
                .takeWhile(id -> Ids.Item.parse(id)
                        .filter(item -> item.thread().equals(thread))
                        .isEmpty())
                .toList()
                .reversed();
        List<Items.Item> latest = List.of(items.getLast());
        if (added.isEmpty()
                || ids.stream().anyMatch(id -> Items.find(latest, id).isPresent())) return added;
        // The list lacks the thread's last turn, which may have read these items already. An old "yes" must not count
        // twice.
        boolean asked = items.getLast().positions().stream()
                .anyMatch(position -> local.get(position).reference() != null);
        List<String> taken = asked || !input.messages().isEmpty() ? List.of() : List.of(added.getLast());
        if (taken.size() < added.size())
            LOG.warn(
                    "Foundry's copy of the thread {} lacks its last turn, so {} items there were not read.",
                    thread,
                    added.size() - taken.size());
        return taken;
    }

    private MessageParser read(Caller caller, List<String> ids) throws IOException {
        return InputItems.readHistory(
                services,
                caller,
                ids.isEmpty() ? List.of() : storage.items(caller, ids),
                item -> LOG.warn(
                        "An item of the type {} in Foundry's history cannot be given to an agent, and is left out.",
                        Text.shorten(item.path("type").toString(), 80)));
    }

    private static void warn(String id, IOException cause) {
        LOG.warn("The history of {} could not be read, and the turn goes on without it. {}", id, cause.getMessage());
    }
}
