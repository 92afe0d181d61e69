package dev.holdpoint.tools.openapi;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** A value of a document, with the file that its references are relative to, and its place there for messages. */
record Part(Path file, String place, JsonNode json) {
    Part get(String name) {
        return new Part(file, place.isEmpty() ? name : place + "." + name, json.path(name));
    }

    Part item(int index) {
        return new Part(file, place + "[" + index + "]", json.path(index));
    }

    boolean exists() {
        return !json.isMissingNode() && !json.isNull();
    }

    Part or(Part other) {
        return exists() ? this : other;
    }

    /** Empty if this is no scalar. */
    String text() {
        return json.asText("");
    }

    Map<String, Part> members() {
        var members = new LinkedHashMap<String, Part>();
        json.forEachEntry((name, _) -> members.put(name, get(name)));
        return members;
    }

    /** A single value is treated as a list of one. */
    List<Part> items() {
        if (!json.isArray()) return exists() ? List.of(this) : List.of();
        return IntStream.range(0, json.size()).mapToObj(this::item).toList();
    }

    String describe(String problem) {
        return file + ": " + (place.isEmpty() ? "the file" : place) + " " + problem;
    }
}
