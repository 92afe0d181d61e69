package dev.holdpoint.tools;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.toolagent.ToolException;
import dev.holdpoint.toolagent.ToolTarget;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * The HTTP request for one call of an operation. Each argument is encoded for its location, so that no argument can change
 * the request's structure.
 *
 * @param path relative to the base URL, with its query
 */
record OperationRequest(String method, String path, Map<String, String> headers, Optional<BodyEncoding.Encoded> body) {
    /** @throws ToolException if an argument is unknown, since a person must not approve an argument that is not sent */
    static OperationRequest of(Operation operation, ObjectNode arguments) {
        JsonNode known = Json.tree(operation.spec().parameters()).path("properties");
        arguments.forEachEntry((name, value) -> {
            if (!known.has(name) && !value.isNull())
                throw new ToolException("The tool has no argument " + name + ", and was not called. It takes: "
                        + known.propertyStream().map(Map.Entry::getKey).toList() + ".");
        });
        // Some documents tell operations apart by a fragment, which is never sent.
        String filled = operation.path().replace(" ", "%20").replaceFirst("#.*", "");
        var query = new ArrayList<String>();
        var headers = new TreeMap<String, String>();
        for (Operation.Parameter parameter : operation.parameters()) {
            JsonNode given = arguments.path(parameter.argument());
            if (given.isMissingNode() || given.isNull()) {
                if (parameter.required())
                    throw new ToolException("The argument " + parameter.argument() + " is missing.");
                continue;
            }
            List<String> values = (given.isArray() ? given.valueStream() : Stream.of(given))
                    .map(OperationRequest::textOf)
                    .toList();
            String joined = String.join(",", values);
            switch (parameter.in()) {
                case "path" ->
                    filled = filled.replace("{" + parameter.name() + "}", encoded(segment(parameter, joined)));
                case "header" -> headers.put(parameter.name(), header(parameter, joined));
                default -> values.forEach(value -> query.add(encoded(parameter.name()) + "=" + encoded(value)));
            }
        }
        Optional<BodyEncoding.Encoded> body = operation
                .body()
                .filter(_ -> arguments.hasNonNull("body"))
                .map(declared -> declared.encoding().encode(declared.type(), arguments.get("body")));
        if (body.isEmpty() && operation.body().filter(Operation.Body::required).isPresent())
            throw new ToolException("The argument body is missing.");
        return new OperationRequest(
                operation.method(),
                filled + (query.isEmpty() ? "" : (filled.contains("?") ? "&" : "?") + String.join("&", query)),
                headers,
                body);
    }

    ToolTarget target(String baseUrl, String shownUrl) {
        return new ToolTarget(
                method + " " + shownUrl + path,
                Json.text(List.of(
                        method,
                        baseUrl + path,
                        headers,
                        body.map(sent -> List.of(sent.contentType(), sent.text()))
                                .orElse(List.of()))));
    }

    HttpRequest.Builder at(String baseUrl) {
        HttpRequest.Builder request =
                HttpRequest.newBuilder(URI.create(baseUrl + path)).header("Accept", "application/json, */*;q=0.5");
        headers.forEach(request::header);
        body.ifPresent(sent -> request.header("Content-Type", sent.contentType()));
        return request.method(
                method,
                body.map(sent -> HttpRequest.BodyPublishers.ofString(sent.text(), UTF_8))
                        .orElseGet(HttpRequest.BodyPublishers::noBody));
    }

    static String textOf(JsonNode value) {
        return value.isTextual() ? value.asText() : Json.text(value);
    }

    /** Rejects an empty segment, "." and "..", which would change the path however they were encoded. */
    private static String segment(Operation.Parameter parameter, String value) {
        if (value.matches("\\.{0,2}"))
            throw new ToolException("The argument " + parameter.argument() + " cannot be \"" + value + "\".");
        return value;
    }

    private static String header(Operation.Parameter parameter, String value) {
        if (!value.matches("[ -~]*"))
            throw new ToolException("The argument " + parameter.argument() + " must be one line of ASCII.");
        return value;
    }

    static String encoded(String text) {
        return URLEncoder.encode(text, UTF_8).replace("+", "%20");
    }
}
