package dev.holdpoint.tools.openapi;

import java.util.List;

/**
 * An operation as the document has it.
 *
 * @param pathItems the path's item, followed by the items that it refers to
 */
record Endpoint(String path, String method, List<Part> pathItems, Part operation) {
    String name() {
        String id = operation.get("operationId").text();
        return id.isBlank() ? (method + path).replaceAll("[^A-Za-z0-9]+", "_").replaceFirst("_$", "") : id;
    }

    /** A field of the path, which all of its operations share. */
    Part shared(String field) {
        return pathItems.stream().map(item -> item.get(field)).reduce(Part::or).orElseThrow();
    }
}
