package dev.holdpoint.tools;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import io.modelcontextprotocol.json.McpJsonDefaults;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.LinkedHashMap;
import java.util.Map;

/** Converts between JSON trees and the MCP SDK's records, which only the SDK's mapper spells as the protocol does. */
final class McpJson {
    private McpJson() {}

    static JsonNode tree(Object record) {
        try {
            return Json.parse(McpJsonDefaults.getMapper().writeValueAsString(record))
                    .orElseThrow();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static <T> T record(JsonNode tree, Class<T> type) {
        return McpJsonDefaults.getMapper().convertValue(plain(tree), type);
    }

    /** The members of an {@link ObjectNode} as Java values. A decimal keeps its digits. */
    static Map<String, Object> plain(JsonNode object) {
        var members = new LinkedHashMap<String, Object>();
        object.forEachEntry((name, value) -> members.put(name, Json.convert(value, Object.class)));
        return members;
    }
}
