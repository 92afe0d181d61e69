package dev.holdpoint.http.responses;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.history.MessageHistory;
import dev.holdpoint.history.Transcript;
import dev.holdpoint.http.RequestContext;
import dev.holdpoint.http.openai.References;
import dev.holdpoint.service.ThreadReader;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Page;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Sizes;
import dev.holdpoint.thread.StoredMessage;
import dev.holdpoint.thread.ThreadId;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** A thread's messages as items. All that the agent said in one turn is one message item. */
final class Items {
    private static final int PER_MESSAGE = 256;

    private Items() {}

    /**
     * One item.
     *
     * @param message holds text, one tool call, or one tool result
     * @param positions the positions of the stored messages that the item comes from
     */
    record Item(Ids.Item id, Message message, List<Integer> positions, boolean imagesDetached) {
        Item(Ids.Item id, Message message, List<Integer> positions) {
            this(id, message, positions, false);
        }

        /** The message with its images, which are read now if they are stored apart. */
        Message whole(ThreadReader reader, Caller caller) {
            return imagesDetached
                    ? reader.message(caller, id.thread(), positions.getFirst()).orElse(message)
                    : message;
        }
    }

    static List<Item> of(ThreadId thread, List<StoredMessage> messages) {
        return new MessageHistory(messages)
                .forPeople().stream()
                        .flatMap(entry -> of(thread, entry).stream())
                        .toList();
    }

    private static List<Item> of(ThreadId thread, MessageHistory.Entry entry) {
        List<Integer> positions = entry.positions();
        StoredMessage first = entry.parts().getFirst();
        int base = first.fromAgent() ? 0 : positions.getFirst() * PER_MESSAGE;
        if (!(first.message() instanceof Message.Assistant)) {
            String prefix = first.message() instanceof Message.ToolResult ? "fco" : "msg";
            return List.of(new Item(
                    new Ids.Item(prefix, thread, 0, base), first.message(), positions, first.detachedImages() > 0));
        }
        var text = new Transcript();
        var items = new ArrayList<Item>();
        for (int i = 0; i < positions.size(); i++) {
            StoredMessage stored = entry.parts().get(i);
            text.addWhole(stored.message());
            if (stored.reference() != null) text.addWhole(References.mark(stored.reference()));
            for (Message.ToolCall call : stored.message().toolCalls()) {
                items.add(new Item(
                        new Ids.Item("fc", thread, first.turn(), base + items.size()),
                        new Message.Assistant("", List.of(call)),
                        List.of(positions.get(i))));
            }
        }
        if (!text.text().isEmpty())
            items.addFirst(new Item(
                    new Ids.Item("msg", thread, first.turn(), base),
                    new Message.Assistant(text.text(), List.of(), text.grounds()),
                    positions));
        return items;
    }

    static Optional<Item> find(List<Item> items, String id) {
        return Ids.Item.parse(id)
                .map(Ids.Item::inConversation)
                .flatMap(wanted ->
                        items.stream().filter(item -> item.id().equals(wanted)).findFirst());
    }

    /** The item's stored messages, by position, as they are once the item is deleted. */
    static Map<Integer, StoredMessage> without(Item item, List<StoredMessage> messages) {
        var left = new HashMap<Integer, StoredMessage>();
        for (int position : item.positions()) {
            StoredMessage stored = messages.get(position);
            List<Message.ToolCall> calls = stored.message().toolCalls().stream()
                    .filter(call -> !item.message().toolCalls().contains(call))
                    .toList();
            String text =
                    item.message().toolCalls().isEmpty() ? "" : stored.message().text();
            left.put(
                    position,
                    text.isEmpty() && calls.isEmpty()
                            ? StoredMessage.DELETED
                            : stored.editedTo(new Message.Assistant(text, calls)));
        }
        return left;
    }

    /** The page that the request's {@code order}, {@code after}, {@code before} and {@code limit} select. */
    static ObjectNode page(RequestContext request, ThreadReader reader, List<Item> oldestFirst, String partition) {
        List<Item> items = request.descending(true) ? oldestFirst.reversed() : oldestFirst;
        int from = position(request, "after", items).map(at -> at + 1).orElse(0);
        int to = Math.max(from, position(request, "before", items).orElse(items.size()));
        return list(
                Page.load(
                        items.subList(from, to),
                        request.limit(),
                        item -> new Item(item.id(), item.whole(reader, request.caller()), item.positions()),
                        item -> sizeOf(item.message())),
                partition);
    }

    static long sizeOf(Message message) {
        return Sizes.of(message) + (message instanceof Message.User user ? Sizes.of(user.images()) : 0);
    }

    static ObjectNode list(Page<Item> page, String partition) {
        ObjectNode list =
                RequestContext.pageOf(page, item -> ItemJson.of(item.id().in(partition), item.message()));
        return list.put("object", "list")
                .set("first_id", list.path("data").path(0).get("id"));
    }

    private static Optional<Integer> position(RequestContext request, String parameter, List<Item> items) {
        return request.query(parameter)
                .map(id -> find(items, id)
                        .map(items::indexOf)
                        .orElseThrow(() -> RequestException.invalid(
                                parameter, parameter + " must be the id of an item in this list.")));
    }
}
