package dev.holdpoint.api;

import com.fasterxml.jackson.databind.node.ObjectNode;
import org.jspecify.annotations.Nullable;

/** A function that a model may call. Its parameters are a JSON Schema. */
public record Tool(
        String name,
        @Nullable String description,
        @Nullable ObjectNode parameters,
        @Nullable Boolean strict) {}
