package dev.holdpoint.http.responses;

import dev.holdpoint.api.Message;
import dev.holdpoint.http.Call;
import dev.holdpoint.http.Field;
import dev.holdpoint.http.Route;
import dev.holdpoint.http.Shapes;
import dev.holdpoint.http.openai.Dialogue;
import dev.holdpoint.http.openai.OpenAiProtocol;
import dev.holdpoint.http.openai.Options;
import dev.holdpoint.json.Json;
import dev.holdpoint.run.Door;
import dev.holdpoint.run.ThreadReader;
import dev.holdpoint.run.data.Page;
import dev.holdpoint.run.data.Refusal;
import dev.holdpoint.run.data.ThreadId;
import java.io.IOException;
import java.util.List;

/** The routes under {@code /conversations}. */
public final class ConversationsProtocol extends OpenAiProtocol {
    private static final String WHAT = "conversation";

    private final Door door;

    public ConversationsProtocol(Door door) {
        this.door = door;
    }

    @Override
    protected List<Route> unprefixedRoutes() {
        return List.of(
                Route.post("/conversations", this::create),
                Route.get("/conversations/{id}", call -> show(call, call.path("id"))),
                Route.post("/conversations/{id}", this::update),
                Route.delete("/conversations/{id}", this::delete),
                Route.get(
                        "/conversations/{id}/items",
                        call -> call.reply(Items.page(call, items(call), partition(call)))),
                Route.post("/conversations/{id}/items", this::addItems),
                Route.get("/conversations/{id}/items/{item_id}", this::item),
                Route.delete("/conversations/{id}/items/{item_id}", this::deleteItem));
    }

    private void create(Call call) throws IOException {
        Field body = call.bodyOrEmpty();
        ThreadId thread = ThreadId.random();
        door.threads()
                .openConversation(
                        call.caller(),
                        thread,
                        Options.metadata(body.get("metadata")),
                        messages(call, body.get("items")));
        show(call, Ids.ofConversation(thread));
    }

    private void show(Call call, String id) throws IOException {
        ThreadReader.Conversation found = door.threadReader()
                .conversation(call.caller(), thread(call, id))
                .orElseThrow(() -> Refusal.notFound(WHAT));
        call.reply(Json.object()
                .put("id", id)
                .put("object", WHAT)
                .put("created_at", Shapes.seconds(found.createdAt()))
                .set("metadata", found.metadata()));
    }

    private void update(Call call) throws IOException {
        Field metadata = call.body().get("metadata");
        if (!metadata.json().isMissingNode())
            door.threads().setMetadata(call.caller(), thread(call), Options.metadata(metadata));
        show(call, call.path("id"));
    }

    private void delete(Call call) throws IOException {
        door.threads().delete(call.caller(), thread(call), WHAT);
        call.reply(Json.object()
                .put("id", call.path("id"))
                .put("object", "conversation.deleted")
                .put("deleted", true));
    }

    private void addItems(Call call) throws IOException {
        Field given = call.body().get("items");
        if (!given.isGiven()) throw given.wrong("is required");
        List<Message> messages = messages(call, given);
        int first = door.threads().addMessages(call.caller(), thread(call), messages);
        List<Items.Item> added = items(call).stream()
                .filter(item ->
                        item.positions().getFirst() >= first && item.positions().getFirst() < first + messages.size())
                .toList();
        call.reply(Items.list(new Page<>(added, false), partition(call)));
    }

    private void item(Call call) throws IOException {
        Items.Item item = named(call, items(call));
        call.reply(ItemShapes.of(item.id().in(partition(call)), item.message()));
    }

    private void deleteItem(Call call) throws IOException {
        ThreadId thread = thread(call);
        door.threads()
                .replaceMessages(
                        call.caller(),
                        thread,
                        messages -> Items.without(named(call, Items.of(thread, messages)), messages));
        show(call, call.path("id"));
    }

    private List<Message> messages(Call call, Field items) {
        Dialogue dialogue = InputItems.read(door, call.caller(), items);
        if (!dialogue.answers().isEmpty())
            throw items.wrong("holds an answer to a question. Send that as the input of a response");
        return dialogue.messagesAsSent();
    }

    private List<Items.Item> items(Call call) {
        ThreadId thread = thread(call);
        return Items.of(
                thread, door.threadReader().messages(call.caller(), thread).orElseThrow(() -> Refusal.notFound(WHAT)));
    }

    private static Items.Item named(Call call, List<Items.Item> items) {
        return Items.find(items, call.path("item_id")).orElseThrow(() -> Refusal.notFound("item in this conversation"));
    }

    private ThreadId thread(Call call) {
        return thread(call, call.path("id"));
    }

    private ThreadId thread(Call call, String id) {
        return door.threadReader().conversationNamed(call.caller(), id, Ids.threadIn(id));
    }

    private static String partition(Call call) {
        return Ids.partitionOf(call.path("id"));
    }
}
