package dev.holdpoint.toolagent;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Credentials;
import dev.holdpoint.json.Json;
import dev.holdpoint.json.Schemas;
import java.util.function.Function;
import java.util.stream.IntStream;

/** A Java function as a tool, with a record as its arguments. */
record JavaMethod<A extends Record>(Class<A> type, Function<A, ?> method) implements ServerTool.Action {
    private static final ObjectMapper STRICT = Json.dialect()
            .enable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
            .build();

    @Override
    public String call(ObjectNode arguments, String key, Credentials credentials) {
        Object result = method.apply(read(arguments, type));
        return result instanceof String text ? text : Json.text(Json.tree(result));
    }

    /** Refuses arguments that the record would drop or round, since a person must not approve what the method does not get. */
    @Override
    public ToolTarget target(ObjectNode arguments) {
        A record = read(arguments, type);
        try {
            var _ = STRICT.treeToValue(arguments, type);
        } catch (JsonProcessingException e) {
            throw new ToolException("The arguments have a field that is not in the tool's schema.");
        }
        if (!keepsNumbers(arguments, Json.tree(record)))
            throw new ToolException("The arguments have a number that the tool would have to round.");
        return ToolTarget.NONE;
    }

    private static boolean keepsNumbers(JsonNode given, JsonNode read) {
        if (given.isNumber() && read.isNumber())
            return Json.difference(given, read).isEmpty();
        return given.propertyStream().allMatch(member -> keepsNumbers(member.getValue(), read.path(member.getKey())))
                && (!given.isArray()
                        || IntStream.range(0, given.size()).allMatch(i -> keepsNumbers(given.get(i), read.path(i))));
    }

    static <A extends Record> A read(ObjectNode given, Class<A> type) {
        try {
            for (JsonNode name : Schemas.of(type).path("required")) {
                if (!given.hasNonNull(name.asText()))
                    throw new ToolException("The argument " + name.asText() + " is missing.");
            }
            return Json.convert(given, type);
        } catch (IllegalArgumentException e) {
            throw new ToolException("The arguments do not fit the tool's schema.");
        }
    }
}
