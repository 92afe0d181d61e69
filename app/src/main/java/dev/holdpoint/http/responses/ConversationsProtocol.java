package dev.holdpoint.http.responses;

import dev.holdpoint.api.Message;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.http.JsonField;
import dev.holdpoint.http.RequestContext;
import dev.holdpoint.http.Route;
import dev.holdpoint.http.openai.MessageParser;
import dev.holdpoint.http.openai.OpenAiProtocol;
import dev.holdpoint.http.openai.Options;
import dev.holdpoint.json.Json;
import dev.holdpoint.service.ThreadReader;
import dev.holdpoint.thread.Page;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.wire.WireJson;
import java.io.IOException;
import java.util.List;

/** The routes under {@code /conversations}. */
public final class ConversationsProtocol extends OpenAiProtocol {
    private static final String WHAT = "conversation";

    private final EngineApi services;

    public ConversationsProtocol(EngineApi services) {
        this.services = services;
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

    private void create(RequestContext call) throws IOException {
        JsonField body = call.bodyOrEmpty();
        ThreadId thread = ThreadId.random();
        services.threads()
                .openConversation(
                        call.caller(),
                        thread,
                        Options.metadata(body.get("metadata")),
                        messages(call, body.get("items")));
        show(call, Ids.ofConversation(thread));
    }

    private void show(RequestContext call, String id) throws IOException {
        ThreadReader.Conversation found = services.threadReader()
                .conversation(call.caller(), thread(call, id))
                .orElseThrow(() -> RequestException.notFound(WHAT));
        call.reply(Json.object()
                .put("id", id)
                .put("object", WHAT)
                .put("created_at", WireJson.seconds(found.createdAt()))
                .set("metadata", found.metadata()));
    }

    private void update(RequestContext call) throws IOException {
        JsonField metadata = call.body().get("metadata");
        if (!metadata.json().isMissingNode())
            services.threads().setMetadata(call.caller(), thread(call), Options.metadata(metadata));
        show(call, call.path("id"));
    }

    private void delete(RequestContext call) throws IOException {
        services.threads().delete(call.caller(), thread(call), WHAT);
        call.reply(Json.object()
                .put("id", call.path("id"))
                .put("object", "conversation.deleted")
                .put("deleted", true));
    }

    private void addItems(RequestContext call) throws IOException {
        JsonField given = call.body().get("items");
        if (!given.isGiven()) throw given.wrong("is required");
        List<Message> messages = messages(call, given);
        int first = services.threads().addMessages(call.caller(), thread(call), messages);
        List<Items.Item> added = items(call).stream()
                .filter(item ->
                        item.positions().getFirst() >= first && item.positions().getFirst() < first + messages.size())
                .toList();
        call.reply(Items.list(new Page<>(added, false), partition(call)));
    }

    private void item(RequestContext call) throws IOException {
        Items.Item item = named(call, items(call));
        call.reply(ItemJson.of(item.id().in(partition(call)), item.message()));
    }

    private void deleteItem(RequestContext call) throws IOException {
        ThreadId thread = thread(call);
        services.threads()
                .replaceMessages(
                        call.caller(),
                        thread,
                        messages -> Items.without(named(call, Items.of(thread, messages)), messages));
        show(call, call.path("id"));
    }

    private List<Message> messages(RequestContext call, JsonField items) {
        MessageParser parser = InputItems.read(services, call.caller(), items);
        if (!parser.answers().isEmpty())
            throw items.wrong("holds an answer to a question. Send that as the input of a response");
        return parser.messagesAsSent();
    }

    private List<Items.Item> items(RequestContext call) {
        ThreadId thread = thread(call);
        return Items.of(
                thread,
                services.threadReader()
                        .messages(call.caller(), thread)
                        .orElseThrow(() -> RequestException.notFound(WHAT)));
    }

    private static Items.Item named(RequestContext call, List<Items.Item> items) {
        return Items.find(items, call.path("item_id"))
                .orElseThrow(() -> RequestException.notFound("item in this conversation"));
    }

    private ThreadId thread(RequestContext call) {
        return thread(call, call.path("id"));
    }

    private ThreadId thread(RequestContext call, String id) {
        return services.threadReader().conversationNamed(call.caller(), id, Ids.threadIn(id));
    }

    private static String partition(RequestContext call) {
        return Ids.partitionOf(call.path("id"));
    }
}
