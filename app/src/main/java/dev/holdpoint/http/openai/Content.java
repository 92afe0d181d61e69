package dev.holdpoint.http.openai;

import com.fasterxml.jackson.databind.node.TextNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.http.JsonField;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/** A message's content: text, or a list of parts in either protocol's form. */
public record Content(String text, List<Message.Image> images) {
    private static final Pattern IMAGE_URL = Pattern.compile("(?i)(https?://|data:image/)\\S");

    public static Content of(JsonField content) {
        if (content.json().isTextual()) return new Content(content.text(), List.of());
        var texts = new ArrayList<String>();
        var images = new ArrayList<Message.Image>();
        for (JsonField part : content.json().isObject() ? List.of(content) : content.items()) {
            if (part.json().isTextual()) {
                texts.add(part.text());
                continue;
            }
            String type = part.get("type").keyword(part.get("image_url").isGiven() ? "input_image" : "text");
            switch (type) {
                case "text", "input_text", "output_text" ->
                    part.get("text").optionalText().ifPresent(texts::add);
                case "refusal" -> part.get("refusal").optionalText().ifPresent(texts::add);
                case "input_image", "image_url" -> images.add(image(part));
                default -> throw Unsupported.at(part.get("type"), "The content type " + type);
            }
        }
        return new Content(new JsonField(content.path(), TextNode.valueOf(String.join("\n", texts))).text(), images);
    }

    /** The text of a message whose role allows no images. */
    public static String textOf(JsonField content) {
        Content read = of(content);
        if (!read.images().isEmpty()) throw Unsupported.at(content, "An image outside a user message");
        return read.text();
    }

    private static Message.Image image(JsonField part) {
        if (part.get("file_id").optionalText().isPresent())
            throw Unsupported.at(part.get("file_id"), "An image by file_id");
        boolean nested = part.get("image_url").json().isObject();
        JsonField address = nested ? part.get("image_url").get("url") : part.get("image_url");
        String url = address.text(Integer.MAX_VALUE).strip();
        if (!IMAGE_URL.matcher(url).lookingAt() || !isUri(url))
            throw address.wrong("must be an http, https or data:image URL");
        Message.Image.Detail detail =
                switch ((nested ? part.get("image_url") : part).get("detail").keyword("auto")) {
                    case "low" -> Message.Image.Detail.LOW;
                    case "high", "original" -> Message.Image.Detail.HIGH;
                    default -> Message.Image.Detail.AUTO;
                };
        return new Message.Image(url, detail);
    }

    private static boolean isUri(String url) {
        try {
            return new URI(url).isAbsolute();
        } catch (URISyntaxException e) {
            return false;
        }
    }
}
