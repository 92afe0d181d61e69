package dev.holdpoint.thread;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * What the Responses protocol keeps with a turn in order to show it again. The engine never reads it.
 *
 * @param name the id that the caller chose for the response
 * @param partition the part that its id shares with those of its items
 * @param stored whether it may be read back
 * @param echo the request's fields that every view of the response repeats
 */
public record ResponseRecord(
        @Nullable String name, String partition, boolean stored, Delivery delivery, ObjectNode echo) {
    public record Delivery(boolean background, boolean streamed, boolean pauseAsCall) {}

    public String responseId(Id turn) {
        return name != null ? name : "caresp_" + partition + turn.hex();
    }

    public ResponseRecord mapText(UnaryOperator<String> change) {
        return new ResponseRecord(name, partition, stored, delivery, (ObjectNode) Json.mapText(echo, change));
    }
}
