package dev.holdpoint.wire;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Attachment;
import dev.holdpoint.thread.Id;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * What the Responses protocol stores with a turn. Tracing also reads the ids in it.
 *
 * @param name the id that the caller chose for the response
 * @param partition the part of the response's id that its items' ids share
 * @param echo the request's fields that every view of the response repeats
 */
public record ResponseRecord(
        @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable String name,
        String partition,
        boolean stored,
        Delivery delivery,
        ObjectNode echo)
        implements Attachment {
    @JsonInclude(JsonInclude.Include.NON_DEFAULT)
    public record Delivery(boolean background, boolean streamed, boolean pauseAsCall) {}

    public static ResponseRecord of(ObjectNode content) {
        return Json.convert(content, ResponseRecord.class);
    }

    public String responseId(Id turn) {
        return name != null ? name : "caresp_" + partition + turn.hex();
    }

    @Override
    public ObjectNode content(UnaryOperator<String> clean) {
        return ((ObjectNode) Json.tree(this)).set("echo", Json.mapText(echo, clean));
    }
}
