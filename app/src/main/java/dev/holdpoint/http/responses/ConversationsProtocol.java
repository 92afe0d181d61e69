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
                Route.get("/conversations/{id}", request -> show(request, request.path("id"))),
                Route.post("/conversations/{id}", this::update),
                Route.delete("/conversations/{id}", this::delete),
                Route.get(
                        "/conversations/{id}/items",
                        request -> request.reply(
                                Items.page(request, services.threadReader(), items(request), partition(request)))),
                Route.post("/conversations/{id}/items", this::addItems),
                Route.get("/conversations/{id}/items/{item_id}", this::item),
                Route.delete("/conversations/{id}/items/{item_id}", this::deleteItem));
    }

    private void create(RequestContext request) throws IOException {
        JsonField body = request.bodyOrEmpty();
        ThreadId thread = ThreadId.random();
        services.threads()
                .openConversation(
                        request.caller(),
                        thread,
                        Options.metadata(body.get("metadata")),
                        messages(request, body.get("items")));
        show(request, Ids.ofConversation(thread));
    }

    private void show(RequestContext request, String id) throws IOException {
        ThreadReader.Conversation found = services.threadReader()
                .conversation(request.caller(), thread(request, id))
                .orElseThrow(() -> RequestException.notFound(WHAT));
        request.reply(Json.object()
                .put("id", id)
                .put("object", WHAT)
                .put("created_at", WireJson.seconds(found.createdAt()))
                .set("metadata", found.metadata()));
    }

    private void update(RequestContext request) throws IOException {
        JsonField metadata = request.body().get("metadata");
        if (!metadata.json().isMissingNode())
            services.threads().setMetadata(request.caller(), thread(request), Options.metadata(metadata));
        show(request, request.path("id"));
    }

    private void delete(RequestContext request) throws IOException {
        services.threads().delete(request.caller(), thread(request), WHAT);
        request.reply(Json.object()
                .put("id", request.path("id"))
                .put("object", "conversation.deleted")
                .put("deleted", true));
    }

    private void addItems(RequestContext request) throws IOException {
        JsonField given = request.body().get("items");
        if (!given.isGiven()) throw given.wrong("is required");
        List<Message> messages = messages(request, given);
        int first = services.threads().addMessages(request.caller(), thread(request), messages);
        List<Items.Item> added = items(request).stream()
                .filter(item ->
                        item.positions().getFirst() >= first && item.positions().getFirst() < first + messages.size())
                .map(item -> item.imagesDetached()
                        ? new Items.Item(
                                item.id(), messages.get(item.positions().getFirst() - first), item.positions())
                        : item)
                .toList();
        request.reply(Items.list(new Page<>(added, false), partition(request)));
    }

    private void item(RequestContext request) throws IOException {
        Items.Item item = named(request, items(request));
        request.reply(
                ItemJson.of(item.id().in(partition(request)), item.whole(services.threadReader(), request.caller())));
    }

    private void deleteItem(RequestContext request) throws IOException {
        ThreadId thread = thread(request);
        services.threads()
                .replaceMessages(
                        request.caller(),
                        thread,
                        messages -> Items.without(named(request, Items.of(thread, messages)), messages));
        show(request, request.path("id"));
    }

    private List<Message> messages(RequestContext request, JsonField items) {
        MessageParser parser = InputItems.read(services, request.caller(), items);
        if (!parser.answers().isEmpty())
            throw items.wrong("holds an answer to a question. Send that as the input of a response");
        return parser.rawMessages();
    }

    private List<Items.Item> items(RequestContext request) {
        ThreadId thread = thread(request);
        return Items.of(
                thread,
                services.threadReader()
                        .messages(request.caller(), thread)
                        .orElseThrow(() -> RequestException.notFound(WHAT)));
    }

    private static Items.Item named(RequestContext request, List<Items.Item> items) {
        return Items.find(items, request.path("item_id"))
                .orElseThrow(() -> RequestException.notFound("item in this conversation"));
    }

    private ThreadId thread(RequestContext request) {
        return thread(request, request.path("id"));
    }

    private ThreadId thread(RequestContext request, String id) {
        return services.threadReader().conversationNamed(request.caller(), id, Ids.threadIn(id));
    }

    private static String partition(RequestContext request) {
        return Ids.partitionOf(request.path("id"));
    }
}
