package dev.holdpoint.http;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Text;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.RequestException;

/** {@code {"detail": text}}, or for a 422 a list that locates the fault, as FastAPI's clients expect. */
final class DetailErrors implements ErrorFormat {
    private static final int MAX_ECHO_LENGTH = 200;

    @Override
    public int invalidStatus() {
        return 422;
    }

    @Override
    public JsonNode body(RequestContext request, int status, RequestException error) {
        ObjectNode body = Json.object();
        if (status != invalidStatus())
            return body.put("detail", error.getMessage()).put("code", error.code());
        ObjectNode fault = body.putArray("detail").addObject().put("type", error.code());
        ArrayNode location = fault.putArray("loc").add(request.sourceOf(error.field()));
        JsonNode input = request.bodySoFar();
        for (String part : error.field().split("[.\\[\\]]+", -1)) {
            if (part.matches("\\d{1,9}")) {
                location.add(Integer.parseInt(part));
                input = input.path(Integer.parseInt(part));
            } else if (!part.isEmpty()) {
                location.add(part);
                input = input.path(part);
            }
        }
        fault.put("msg", error.getMessage());
        fault.set(
                "input",
                input.isValueNode()
                        ? Json.mapText(input, text -> Text.shorten(text, MAX_ECHO_LENGTH))
                        : NullNode.getInstance());
        return body;
    }
}
