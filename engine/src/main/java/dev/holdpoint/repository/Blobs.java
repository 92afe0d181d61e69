package dev.holdpoint.repository;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonPointer;
import com.fasterxml.jackson.core.util.JsonGeneratorDelegate;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.holdpoint.json.Digests;
import dev.holdpoint.json.Json;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The stored form of long strings. Each is a document of its own, named by its digest and size, so a text that is in a
 * message, a state, a question and a log is stored once for its thread, and is not written again with each checkpoint.
 *
 * <p>A document that had such strings begins with {@code #} and a line of JSON that maps each one's JSON Pointer to its
 * blob. No text of a caller's can therefore pass for a reference.
 */
final class Blobs {
    static final int FORMAT = 2;
    static final int MIN_LENGTH = 32 << 10;
    private static final byte PREFIXED = '#';

    private Blobs() {}

    /** Takes the long strings out of one document as it is written. */
    static final class Extractor {
        private final ObjectNode references = Json.object();
        private final Map<String, byte[]> found = new HashMap<>();

        JsonGenerator around(JsonGenerator plain) {
            return new JsonGeneratorDelegate(plain, false) {
                @Override
                public void writeString(@Nullable String text) throws IOException {
                    if (text == null || text.length() < MIN_LENGTH) {
                        super.writeString(text);
                        return;
                    }
                    super.writeString("");
                    byte[] bytes = Json.bytes(text);
                    String name =
                            "b" + HexFormat.of().formatHex(Digests.sha256().digest(bytes)) + "." + bytes.length;
                    found.putIfAbsent(name, bytes);
                    references.put(getOutputContext().pathAsPointer().toString(), name);
                }
            };
        }

        Map<String, byte[]> found() {
            return found;
        }

        byte[] prefix(byte[] document) {
            if (found.isEmpty()) return document;
            byte[] line = Json.bytes(references);
            return ByteBuffer.allocate(line.length + document.length + 2)
                    .put(PREFIXED)
                    .put(line)
                    .put((byte) '\n')
                    .put(document)
                    .array();
        }
    }

    /** The document that counts how many others refer to the blob. The blob is removed with the last of them. */
    static Doc<Integer> countOf(String blob) {
        return new Doc<>("c" + blob, Integer.class);
    }

    static long sizeOf(String blob) {
        return Long.parseLong(blob.substring(blob.indexOf('.') + 1));
    }

    /** The names of a document's blobs, by JSON Pointer. */
    static Map<String, String> referencesIn(byte[] document) {
        int start = startOfContent(document);
        if (start == 0) return Map.of();
        return Json.parse(new String(document, 1, start - 1, UTF_8))
                .orElseThrow()
                .propertyStream()
                .collect(Collectors.toMap(
                        Map.Entry::getKey, reference -> reference.getValue().asText()));
    }

    static byte[] withoutPrefix(byte[] document) {
        int start = startOfContent(document);
        return start == 0 ? document : Arrays.copyOfRange(document, start, document.length);
    }

    private static int startOfContent(byte[] document) {
        if (document[0] != PREFIXED) return 0;
        int end = 1;
        while (document[end] != '\n') end++;
        return end + 1;
    }

    static JsonNode restore(JsonNode tree, Map<String, String> references, UnaryOperator<String> blobs) {
        for (Map.Entry<String, String> reference : references.entrySet()) {
            JsonPointer place = JsonPointer.compile(reference.getKey());
            var text = TextNode.valueOf(blobs.apply(reference.getValue()));
            if (place.matches()) return text;
            if (tree.at(place.head()) instanceof ArrayNode array)
                array.set(place.last().getMatchingIndex(), text);
            else ((ObjectNode) tree.at(place.head())).set(place.last().getMatchingProperty(), text);
        }
        return tree;
    }
}
