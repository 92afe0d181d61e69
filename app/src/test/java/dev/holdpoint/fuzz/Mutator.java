package dev.holdpoint.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import dev.holdpoint.api.Text;
import dev.holdpoint.json.Json;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Makes a few random changes to a valid input: to its structure, to its text, or to its bytes. */
public final class Mutator {
    private static final List<JsonNode> VALUES =
            Json.parse("""
            [null, true, false, 0, 1, -1, 0.5, -0.0, 256, 2147483647, 2147483648, 9223372036854775807, -9223372036854775809,
             1e400, 1e999999999, 1e-999999999, "", " ", "0", "null", "{}", "1e9999999999", [], {}, [null], [[]], [{}], [""],
             {"": null}, {"type": null}, {"$ref": "#"}]""").orElseThrow().valueStream().toList();
    private static final List<String> TEXTS = List.of(
            " ",
            "\n",
            "\r",
            "\t",
            "\0",
            "\u001b",
            "\u00a0",
            "\u200b",
            "\u202e",
            "\u2028",
            "\ufeff",
            "\ud83d",
            "\ude00",
            "😀",
            "İ",
            "ß",
            "漢",
            "\"",
            "'",
            "\\",
            "/",
            "%",
            "%s",
            "$1",
            "${",
            "{{",
            "}}",
            "{",
            "[",
            "(",
            "*",
            "#",
            "~",
            "?",
            ":",
            ".",
            "-",
            "_",
            "0",
            "ffffffff");
    /** Pieces of JSON, YAML and server-sent events. */
    private static final List<String> SYNTAX = List.of(
            "{",
            "}",
            "[",
            "]",
            ",",
            ":",
            "\"",
            "\\",
            "\\u",
            "\n",
            "\r\n",
            "\r",
            "\n\n",
            "\t",
            "  ",
            "- ",
            ": ",
            "? ",
            "#",
            "|",
            "&a ",
            "*a",
            "<<: ",
            "!!binary ",
            "!x ",
            "---\n",
            "e9999999999",
            "data:",
            "event: error\n",
            "\ufeff");

    private static final int MAX_SHOWN = 4_000;

    private final SplittableRandom random;
    private final List<String> inputs = new CopyOnWriteArrayList<>();

    Mutator(long seed) {
        random = new SplittableRandom(seed);
    }

    public int below(int bound) {
        return random.nextInt(bound);
    }

    public boolean oneIn(int count) {
        return below(count) == 0;
    }

    public <T> T pick(List<T> choices) {
        return choices.get(below(choices.size()));
    }

    /** Adds to the report of a failure. */
    public String note(String input) {
        inputs.add(Text.shorten(input, MAX_SHOWN));
        return input;
    }

    /** As {@link #note}. Bytes outside printable ASCII are shown in hex. */
    public byte[] note(byte[] input) {
        var shown = new StringBuilder();
        for (byte next : input)
            shown.append(
                    next == '\n' || (next >= ' ' && next <= '~')
                            ? Character.toString(next)
                            : "\\x%02x".formatted(next));
        note(shown.toString());
        return input;
    }

    String inputs() {
        return String.join("\n", inputs);
    }

    /** {@code others} lend their members and values, so that valid parts turn up in new places. */
    public byte[] json(JsonNode sample, List<JsonNode> others) {
        return oneIn(6) ? bytes(Json.bytes(sample)) : Json.bytes(tree(sample, others));
    }

    public byte[] yaml(String sample, List<JsonNode> others) throws JsonProcessingException {
        if (oneIn(3)) return bytes(sample.getBytes(UTF_8));
        var mapper = new YAMLMapper();
        JsonNode changed = tree(mapper.readTree(sample), others);
        // JSON is YAML's flow style.
        return oneIn(3)
                ? new JsonMapper().writeValueAsBytes(changed)
                : mapper.writeValueAsString(changed).getBytes(UTF_8);
    }

    public JsonNode tree(JsonNode sample, List<JsonNode> others) {
        ArrayNode holder = Json.array().add(sample.<JsonNode>deepCopy());
        do {
            List<JsonNode> containers =
                    partsOf(holder.get(0)).filter(JsonNode::isContainerNode).toList();
            // A container is picked in proportion to its size, so that each member is as likely to change as any other.
            List<JsonNode> weighted = containers.stream()
                    .flatMap(container -> container.valueStream().map(_ -> container))
                    .toList();
            JsonNode other = pick(others);
            if (weighted.isEmpty() || oneIn(50)) holder.set(0, replacement(holder.get(0), other));
            else if (pick(weighted) instanceof ObjectNode object) change(object, other);
            else
                change(
                        (ArrayNode) pick(containers.stream()
                                .filter(node -> node.isArray() && !node.isEmpty())
                                .toList()),
                        other);
        } while (oneIn(2));
        return holder.get(0);
    }

    private void change(ObjectNode object, JsonNode other) {
        var member = pick(List.copyOf(object.properties()));
        String name = member.getKey();
        switch (below(8)) {
            case 0 -> object.remove(name);
            case 1 -> object.set(text(name), object.remove(name));
            case 2, 3 -> {
                var lent = partsOf(other).flatMap(JsonNode::propertyStream).toList();
                if (!lent.isEmpty()) member = pick(lent);
                object.set(member.getKey(), member.getValue().deepCopy());
            }
            default -> object.set(name, replacement(member.getValue(), other));
        }
    }

    private void change(ArrayNode array, JsonNode other) {
        int at = below(array.size());
        switch (below(4)) {
            case 0 -> array.remove(at);
            case 1 -> array.insert(below(array.size() + 1), array.get(at).<JsonNode>deepCopy());
            case 2 -> array.insert(at, replacement(array.get(at), other));
            default -> array.set(at, replacement(array.get(at), other));
        }
    }

    private JsonNode replacement(JsonNode value, JsonNode other) {
        if (value.isTextual() && oneIn(2)) return Json.tree(text(value.textValue()));
        return switch (below(8)) {
            case 0, 1 -> pick(partsOf(other).toList()).deepCopy();
            case 2 -> {
                JsonNode nested = value.deepCopy();
                for (int depth = pick(List.of(1, 1, 1, 45, 95)); depth > 0; depth--)
                    nested = Json.array().add(nested);
                yield nested;
            }
            default -> pick(VALUES).deepCopy();
        };
    }

    private static Stream<JsonNode> partsOf(JsonNode value) {
        return Stream.concat(Stream.of(value), value.valueStream().flatMap(Mutator::partsOf));
    }

    public String text(String sample) {
        int at = below(sample.length() + 1);
        String before = sample.substring(0, at);
        String after = sample.substring(at);
        return switch (below(8)) {
            case 0 -> before;
            case 1 -> pick(TEXTS);
            case 2 -> sample + pick(TEXTS);
            case 3 ->
                sample.chars()
                        .map(c -> oneIn(2) ? Character.toUpperCase((char) c) : c)
                        .mapToObj(Character::toString)
                        .collect(Collectors.joining());
            case 4 ->
                before
                        + (oneIn(2) ? pick(TEXTS) : Text.shorten(after, 8)).repeat(pick(List.of(2, 70, 300, 5_000)))
                        + after;
            case 5 -> before + pick(TEXTS) + after.substring(Math.min(1, after.length()));
            default -> before + pick(TEXTS) + after;
        };
    }

    public byte[] bytes(byte[] sample) {
        int at = below(sample.length + 1);
        int span = Math.min(sample.length - at, 1 + below(20));
        byte[] inserted = switch (below(5)) {
            case 0 -> new byte[0];
            case 1 -> new byte[] {(byte) below(256)};
            case 2 -> new String(sample, at, span, UTF_8).getBytes(UTF_8);
            default -> pick(SYNTAX).getBytes(UTF_8);
        };
        int resume = oneIn(12) ? sample.length : at + (inserted.length == 0 || oneIn(4) ? span : 0);
        byte[] changed = ByteBuffer.allocate(at + inserted.length + sample.length - resume)
                .put(sample, 0, at)
                .put(inserted)
                .put(sample, resume, sample.length - resume)
                .array();
        return oneIn(3) ? bytes(changed) : changed;
    }
}
