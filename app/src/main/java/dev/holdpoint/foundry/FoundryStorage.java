package dev.holdpoint.foundry;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Text;
import dev.holdpoint.azure.Tokens;
import dev.holdpoint.config.ResponsesSettings;
import dev.holdpoint.json.Json;
import dev.holdpoint.proxy.BoundedReplies;
import dev.holdpoint.proxy.HttpClients;
import dev.holdpoint.proxy.Proxies;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.wire.PlatformStorage;
import java.io.IOException;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The {@code /storage} routes of the project that hosts this server, called as Microsoft's agentserver adapters do. */
public final class FoundryStorage implements PlatformStorage {
    /** Short, because a turn's reply waits for these calls. */
    private static final int MAX_REPLY_MB = 32;

    private static final Duration TIMEOUT = Duration.ofSeconds(5);

    /** The default of Microsoft's adapters. */
    private static final int MAX_HISTORY_ITEMS = 100;

    /** Storage refuses fields that it does not know, and a {@code model} that is not a deployment. */
    private static final List<String> RESPONSE_FIELDS = List.of(
            "id",
            "object",
            "created_at",
            "completed_at",
            "status",
            "background",
            "parallel_tool_calls",
            "instructions",
            "output",
            "usage",
            "error",
            "incomplete_details",
            "metadata",
            "previous_response_id",
            "conversation",
            "agent_reference",
            "agent_session_id");

    private final ResponsesSettings.Project project;
    private final Supplier<String> token;
    private final HttpClient client = HttpClients.builder().build();

    private record Reply(int status, JsonNode body) {
        /** Throws unless the call succeeded. Omits the error's message, which can quote a user's text. */
        JsonNode require() throws IOException {
            if (status / 100 == 2) return body;
            JsonNode error = body.path("error");
            String detail =
                    error.path("code").asText("") + " " + error.path("param").asText("");
            throw new IOException(("Foundry's storage answered " + status + " "
                                    + Text.shorten(detail.replaceAll("\\p{Cntrl}+", " "), 200))
                            .strip()
                    + ".");
        }

        JsonNode requireList() throws IOException {
            if (!require().isArray()) throw new IOException("Foundry's storage answered with no list.");
            return body;
        }
    }

    public FoundryStorage(ResponsesSettings.Project project, Supplier<String> token) {
        this.project = project;
        this.token = token;
    }

    @Override
    public List<String> conversationItemIds(Caller caller, String conversation) throws IOException {
        return itemIds(caller, "conversation_id", conversation);
    }

    @Override
    public List<String> chainItemIds(Caller caller, String response) throws IOException {
        return itemIds(caller, "previous_response_id", response);
    }

    private List<String> itemIds(Caller caller, String parameter, String id) throws IOException {
        Reply reply = send(
                caller,
                "GET",
                "history/item_ids?limit=" + MAX_HISTORY_ITEMS + "&" + parameter + "=" + encode(id),
                null);
        if (reply.status() == 404) return List.of();
        return reply.requireList()
                .valueStream()
                .map(JsonNode::asText)
                .distinct()
                .toList();
    }

    @Override
    public List<JsonNode> items(Caller caller, List<String> ids) throws IOException {
        return send(caller, "POST", "items/batch/retrieve", Json.object().set("item_ids", Json.tree(ids)))
                .requireList()
                .valueStream()
                .filter(JsonNode::isObject)
                .toList();
    }

    @Override
    public void create(Caller caller, ObjectNode response, List<ObjectNode> inputItems) throws IOException {
        ObjectNode body = Json.object().set("response", forStorage(response));
        body.putArray("input_items").addAll(inputItems);
        // Storage finds a conversation's history by itself, but a chain's is passed on from response to response.
        JsonNode previous = response.path("previous_response_id");
        body.set(
                "history_item_ids",
                Json.tree(previous.isTextual() ? chainItemIds(caller, previous.textValue()) : List.of()));
        Reply reply = send(caller, "POST", "responses", body);
        if (reply.status() == 409) update(caller, response);
        else reply.require();
    }

    @Override
    public void update(Caller caller, ObjectNode response) throws IOException {
        send(caller, "POST", "responses/" + encode(response.path("id").asText()), forStorage(response))
                .require();
    }

    @Override
    public void delete(Caller caller, String response) throws IOException {
        Reply reply = send(caller, "DELETE", "responses/" + encode(response), null);
        if (reply.status() != 404) reply.require();
    }

    private ObjectNode forStorage(ObjectNode response) {
        ObjectNode json = response.deepCopy().retain(RESPONSE_FIELDS);
        json.removeNulls();
        json.set("response_id", json.get("id"));
        if (!json.has("instructions")) json.put("instructions", "");
        if (json.get("error") instanceof ObjectNode error) error.retain("code", "message");
        json.path("output").forEach(item -> ((ObjectNode) item).remove(List.of("response_id", "agent_reference")));
        if (!json.has("agent_reference")) {
            ObjectNode agent = json.putObject("agent_reference")
                    .put("type", "agent_reference")
                    .put(
                            "name",
                            project.agentName().orElse(response.path("model").asText()));
            project.agentVersion().ifPresent(version -> agent.put("version", version));
        }
        return json;
    }

    /** Retries once after a 429 or a 5xx, which is safe because every route is idempotent. */
    private Reply send(Caller caller, String method, String path, @Nullable ObjectNode body) throws IOException {
        HttpRequest.Builder request = Proxies.request(
                        URI.create(project.endpoint().toString().replaceFirst("/+$", "") + "/storage/" + path
                                + (path.contains("?") ? "&" : "?") + "api-version=v1"))
                .header("Authorization", "Bearer " + bearer())
                .method(
                        method,
                        body == null
                                ? HttpRequest.BodyPublishers.noBody()
                                : HttpRequest.BodyPublishers.ofByteArray(Json.bytes(body)));
        if (body != null) request.header("Content-Type", "application/json; charset=utf-8");
        // Storage uses this header to identify the conversation's owner.
        caller.credentials().foundryCall().ifPresent(id -> request.header("x-agent-foundry-call-id", id));
        Reply reply = exchange(request.build());
        return reply.status() == 429 || reply.status() >= 500 ? exchange(request.build()) : reply;
    }

    private String bearer() throws IOException {
        try {
            return token.get();
        } catch (Tokens.SignInException e) {
            throw new IOException(e.getMessage(), e);
        }
    }

    private Reply exchange(HttpRequest request) throws IOException {
        try {
            BoundedReplies.Reply response = BoundedReplies.send(client, request, MAX_REPLY_MB, TIMEOUT);
            return new Reply(response.status(), Json.parse(response.body()).orElseGet(Json::object));
        } catch (IOException e) {
            throw new IOException("Foundry's storage did not answer (" + BoundedReplies.describe(e) + ").", e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IOException("The server stopped first.", e);
        }
    }

    private static String encode(String id) {
        return URLEncoder.encode(id, UTF_8);
    }
}
