package dev.holdpoint.http.openai;

import com.fasterxml.jackson.databind.node.TextNode;
import dev.holdpoint.api.Inputs;
import dev.holdpoint.api.Message;
import dev.holdpoint.conversation.AttachedFile;
import dev.holdpoint.http.JsonField;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A message's content: text, or a list of parts in either protocol's form. The text of its files follows its own. */
public record Content(String text, List<Message.Image> images) {
    private static final Pattern IMAGE_URL = Pattern.compile("(?i)(https?://|data:image/)\\S");

    private static Content of(JsonField content, Function<JsonField, AttachedFile> readFile) {
        if (content.json().isTextual()) return new Content(content.text(), List.of());
        var texts = new ArrayList<String>();
        var images = new ArrayList<Message.Image>();
        var files = new ArrayList<String>();
        for (JsonField part : content.json().isObject() ? List.of(content) : content.items()) {
            if (part.json().isTextual()) {
                texts.add(part.text());
                continue;
            }
            String type = part.get("type").keyword(impliedType(part));
            switch (type) {
                case "text", "input_text", "output_text" ->
                    part.get("text").optionalText().ifPresent(texts::add);
                case "refusal" -> part.get("refusal").optionalText().ifPresent(texts::add);
                case "input_image", "image_url" -> images.add(image(part));
                case "input_file", "file" ->
                    files.add(readFile.apply(part.get("file").optional().orElse(part))
                            .inMessage());
                default -> throw Unsupported.at(part.get("type"), "The content type " + type);
            }
        }
        texts.addAll(files);
        String text = String.join("\n", texts);
        if (!files.isEmpty() && text.length() > Inputs.MAX_TEXT) throw FileParts.tooLong(content);
        return new Content(new JsonField(content.path(), TextNode.valueOf(text)).text(), images);
    }

    private static String impliedType(JsonField part) {
        if (part.get("image_url").isGiven()) return "input_image";
        return Stream.of("file", "file_data", "file_id", "file_url")
                        .anyMatch(name -> part.get(name).isGiven())
                ? "file"
                : "text";
    }

    public static Message.User ofUser(JsonField content, FileParts files) {
        Content read = of(content, files::read);
        return new Message.User(read.text(), read.images());
    }

    /** The text of a message whose role allows no images or files. */
    public static String textOf(JsonField content) {
        Content read = of(content, file -> {
            throw Unsupported.at(file, "A file outside a user message");
        });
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
