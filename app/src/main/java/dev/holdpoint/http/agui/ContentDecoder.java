package dev.holdpoint.http.agui;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.http.JsonField;
import dev.holdpoint.http.openai.Content;
import dev.holdpoint.http.openai.FileParts;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.RequestException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Decodes the content of one request's messages. The protocol forbids failing on a part that cannot be used, so each is a warning. */
final class ContentDecoder {
    private final FileParts files = new FileParts();
    private final Consumer<String> warnings;

    ContentDecoder(Consumer<String> warnings) {
        this.warnings = warnings;
    }

    Message.User ofUser(JsonField content) {
        return decode(content, true);
    }

    String text(JsonField content) {
        return decode(content, false).text();
    }

    private Message.User decode(JsonField content, boolean takesMedia) {
        if (content.json().isTextual()) return new Message.User(content.text());
        var texts = new ArrayList<String>();
        var images = new ArrayList<Message.Image>();
        for (JsonField part : content.items()) {
            if (part.get("type").keyword("text").equals("text")) {
                texts.add(part.get("text").text());
                continue;
            }
            try {
                if (!takesMedia) throw part.wrong("is not text, and only a user's message can have other parts");
                Message.User read = Content.ofUser(new JsonField(part.path(), inOpenAiForm(part)), files);
                if (!read.text().isEmpty()) texts.add(read.text());
                images.addAll(read.images());
            } catch (RequestException unusable) {
                warnings.accept("A part was skipped. " + unusable.getMessage());
                // Otherwise the model would answer as if nothing had been attached.
                if (takesMedia) texts.add("[An attachment could not be read.]");
            }
        }
        String text = new JsonField(content.path(), TextNode.valueOf(String.join("\n", texts))).text();
        return new Message.User(text, List.copyOf(images));
    }

    private static ObjectNode inOpenAiForm(JsonField part) {
        String type = part.get("type").keyword("");
        JsonField source = part.get("source");
        String kind = source.get("type").keyword("");
        boolean usable = (type.equals("image") && kind.equals("url"))
                || (kind.equals("data") && (type.equals("image") || type.equals("document")));
        if (!usable) throw part.wrong("is neither an image nor a document with its data");
        String value = source.get("value").text(Integer.MAX_VALUE);
        String url =
                kind.equals("url") ? value : "data:" + source.get("mimeType").text(200) + ";base64," + value;
        return type.equals("image")
                ? Json.object().put("image_url", url)
                : Json.object()
                        .put("file_data", url)
                        .put("filename", part.json().at("/metadata/filename").asText("file"));
    }
}
