package dev.holdpoint.tools;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Text;
import dev.holdpoint.config.Scrubber;
import dev.holdpoint.json.Json;
import dev.holdpoint.toolagent.InteractiveAction;
import dev.holdpoint.toolagent.ToolException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

/** Turns what an MCP server returns into what a model or a person is given. Whatever is left out is named. */
record McpResults(String label, Scrubber secrets) {
    /** The most base64 that one result may hold, in one image or in several. */
    static final int MAX_IMAGE_LENGTH = 4 << 20;

    private static final int MAX_IMAGES = 20;
    private static final int MAX_MESSAGE_LENGTH = 4_000;
    private static final int MAX_SCHEMA_LENGTH = 64_000;
    /** A provider refuses the whole prompt for an image of another type. */
    private static final Set<String> IMAGE_TYPES = Set.of("image/png", "image/jpeg", "image/gif", "image/webp");

    static JsonNode withNote(JsonNode result, String note) {
        if (result instanceof ObjectNode members)
            members.withArrayProperty("content")
                    .insertObject(0)
                    .put("type", "text")
                    .put("text", "[" + note + "]");
        return result;
    }

    /** Throws a {@link ToolException} if the result is the tool's error. */
    InteractiveAction.Finished finished(JsonNode result) {
        boolean failed = result.path("isError").asBoolean();
        var texts = new ArrayList<String>();
        var images = new ArrayList<Message.Image>();
        for (JsonNode part : result.path("content")) {
            JsonNode body = part.has("resource") ? part.get("resource") : part;
            String type =
                    body.path("mimeType").asText("").toLowerCase(Locale.ROOT).replace("/jpg", "/jpeg");
            if (body.hasNonNull("text")) texts.add(body.get("text").asText());
            else if (part.path("type").asText().equals("resource_link"))
                texts.add(part.path("uri").asText());
            else if (IMAGE_TYPES.contains(type) && !failed)
                texts.add(addImage(
                        type, body.path(body.has("blob") ? "blob" : "data").asText(), images));
            else
                texts.add("[Content of the type "
                        + Text.shorten(type.isEmpty() ? part.path("type").asText() : type, 100) + " was left out.]");
        }
        JsonNode structured = result.path("structuredContent");
        if (result.hasNonNull("structuredContent") && texts.stream().noneMatch(text -> repeats(text, structured)))
            texts.add(Json.text(structured));
        String text = secrets.scrub(String.join("\n", texts));
        if (failed) throw new ToolException(text);
        return new InteractiveAction.Finished(text, List.copyOf(images));
    }

    /** Servers are advised to send the same JSON as text too, and some wrap a plain value as "result" or "content". */
    private static boolean repeats(String text, JsonNode structured) {
        JsonNode wrapped =
                structured.size() == 1 ? structured.path(structured.has("content") ? "content" : "result") : structured;
        return text.equals(wrapped.textValue())
                || Json.parse(text)
                        .filter(json -> json.equals(structured) || json.equals(wrapped))
                        .isPresent();
    }

    /** Returns what stands for the image in the result's text. */
    private static String addImage(String type, String given, List<Message.Image> images) {
        String data = given.replace("\n", "").replace("\r", "");
        long before = images.stream().mapToLong(image -> image.url().length()).sum();
        if (given.endsWith(Scrubber.CUT) || before + data.length() > MAX_IMAGE_LENGTH || images.size() == MAX_IMAGES)
            return "[An image was left out: a result may have " + MAX_IMAGES + " images, of 3 MB in all.]";
        if (!isBase64(data)) return "[An image was left out: its data is not base64.]";
        images.add(new Message.Image("data:" + type + ";base64," + data, Message.Image.Detail.AUTO));
        return "[An image, which follows the results.]";
    }

    private static boolean isBase64(String data) {
        try {
            return Base64.getDecoder().decode(data).length > 0;
        } catch (IllegalArgumentException e) {
            return false;
        }
    }

    /** The {@code inputRequests} of a result of 2026-07-28. They are sorted, since the SDK gives them in any order. */
    List<InteractiveAction.Request> requests(JsonNode result) {
        return result.path("inputRequests")
                .propertyStream()
                .sorted(Map.Entry.comparingByKey())
                .map(entry -> {
                    String method = entry.getValue().path("method").asText();
                    if (!method.equals("elicitation/create"))
                        throw unanswerable(secrets.scrub(method) + ", which Holdpoint does not offer");
                    return request(entry.getKey(), entry.getValue().path("params"));
                })
                .toList();
    }

    /** Reads the parameters of an {@code elicitation/create}. */
    InteractiveAction.Request request(String key, JsonNode params) {
        String message = Text.shorten(secrets.scrub(params.path("message").asText("")), MAX_MESSAGE_LENGTH);
        if (params.hasNonNull("url")) return new InteractiveAction.Request(key, message, null, link(params));
        if (!(secrets.scrub(params.path("requestedSchema")) instanceof ObjectNode schema))
            throw unanswerable("a form that has no schema");
        if (Json.text(schema).length() > MAX_SCHEMA_LENGTH) throw unanswerable("a form that is too large to show");
        return new InteractiveAction.Request(key, message, schema, null);
    }

    private String link(JsonNode params) {
        String link = params.path("url").asText();
        if (!link.matches("(?i)https?://[^\\s/?#@]+([/?#]\\S*)?"))
            throw unanswerable("a visit to something that is no web address");
        return secrets.scrub(link);
    }

    private ToolException unanswerable(String what) {
        return new ToolException(label + " asked for " + what + ". The call was not continued.");
    }
}
