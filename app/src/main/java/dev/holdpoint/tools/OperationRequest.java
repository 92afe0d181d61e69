package dev.holdpoint.tools;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.toolagent.ToolException;
import dev.holdpoint.toolagent.ToolTarget;
import dev.holdpoint.tools.Operation.Location;
import dev.holdpoint.tools.Operation.Parameter;
import dev.holdpoint.tools.Serialization.Pair;
import java.net.URI;
import java.net.http.HttpRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The HTTP request for one call of an operation. Each argument is encoded for its location, so that no argument can change
 * the request's structure.
 *
 * @param path relative to the base URL, with its query
 */
record OperationRequest(String method, String path, Map<String, String> headers, Optional<BodyEncoding.Encoded> body) {
    private static final String COOKIE = "Cookie";

    /** What a document may write in a path, and a URI cannot hold. */
    private static final Pattern NOT_IN_URI = Pattern.compile("[\\p{Cc}\\p{Z}\"<>\\\\^`{|}]|%(?!\\p{XDigit}{2})");

    /** Anything but RFC 6265's cookie-octet, and the percent sign. Base64 therefore passes unchanged. */
    private static final Pattern NOT_IN_COOKIE = Pattern.compile("[^!-~]|[\",;\\\\%]");

    /** @throws ToolException if an argument is unknown, since a person must not approve an argument that is not sent */
    static OperationRequest of(Operation operation, ObjectNode arguments) {
        JsonNode known = Json.tree(operation.spec().parameters()).path("properties");
        arguments.forEachEntry((name, value) -> {
            if (!known.has(name) && !value.isNull())
                throw new ToolException("The tool has no argument " + name + ", and was not called. It takes: "
                        + known.propertyStream().map(Map.Entry::getKey).toList() + ".");
        });
        // Some documents tell operations apart by a fragment, which is never sent.
        String filled = operation.path().replaceFirst("#.*", "");
        var query = new ArrayList<Pair>();
        var cookies = new ArrayList<Pair>();
        var headers = new TreeMap<String, String>();
        for (Parameter parameter : operation.parameters()) {
            JsonNode given = parameter.valueOf(arguments.path(parameter.argument()));
            if (given.isMissingNode() || given.isNull()) {
                if (parameter.required())
                    throw new ToolException("The argument " + parameter.argument() + " is missing.");
                continue;
            }
            Serialization form = parameter.serialization();
            switch (parameter.in()) {
                case PATH -> filled = filled.replace("{" + parameter.name() + "}", segment(parameter, given));
                case HEADER -> headers.put(parameter.name(), header(parameter, given));
                case QUERY -> query.addAll(ownPairs(operation, parameter, form.pairs(parameter.name(), given)));
                case COOKIE ->
                    cookies.addAll(ownPairs(
                            operation,
                            parameter,
                            form.pairs(parameter.name(), given, text -> escaped(NOT_IN_COOKIE, text))));
            }
        }
        if (!cookies.isEmpty())
            headers.put(COOKIE, cookies.stream().map(OperationRequest::cookie).collect(joining("; ")));
        Optional<BodyEncoding.Encoded> body = operation
                .body()
                .filter(_ -> arguments.hasNonNull("body"))
                .map(declared -> declared.encoding().encode(declared, arguments.get("body")));
        if (body.isEmpty() && operation.body().filter(Operation.Body::required).isPresent())
            throw new ToolException("The argument body is missing.");
        return new OperationRequest(operation.method(), address(filled, query), headers, body);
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

    /** {@code ownHeaders} are the server's. They replace an argument's header, and their cookies join the arguments'. */
    HttpRequest.Builder at(String baseUrl, String idempotencyKey, Map<String, String> ownHeaders) {
        HttpRequest.Builder request =
                HttpRequest.newBuilder(URI.create(baseUrl + path)).header("Accept", "application/json, */*;q=0.5");
        headers.forEach(request::header);
        body.ifPresent(sent -> request.header("Content-Type", sent.contentType()));
        request.setHeader("Idempotency-Key", idempotencyKey);
        ownHeaders.forEach(
                (name, value) -> request.setHeader(name, name.equalsIgnoreCase(COOKIE) ? withCookies(value) : value));
        return request.method(
                method,
                body.map(sent -> HttpRequest.BodyPublishers.ofString(sent.text(), sent.charset()))
                        .orElseGet(HttpRequest.BodyPublishers::noBody));
    }

    private String withCookies(String own) {
        String given = headers.get(COOKIE);
        if (given == null) return own;
        if (namesIn(given, ";").anyMatch(namesIn(own, ";").toList()::contains))
            throw new ToolException("An argument names a cookie that the server sets, so the call was not made.");
        return own + "; " + given;
    }

    private static String address(String filled, List<Pair> query) {
        String[] parts = escaped(NOT_IN_URI, filled).split("\\?", 2);
        String path = parts[0].replace("[", "%5B").replace("]", "%5D") + (parts.length > 1 ? "?" + parts[1] : "");
        if (query.isEmpty()) return path;
        return path
                + (parts.length > 1 ? "&" : "?")
                + query.stream().map(Pair::text).collect(joining("&"));
    }

    /** An exploded object's members become names of their own, which must not pass for another parameter. */
    private static List<Pair> ownPairs(Operation operation, Parameter parameter, List<Pair> pairs) {
        List<String> others = Stream.concat(
                        operation.parameters().stream()
                                .filter(other -> other.in() == parameter.in())
                                .map(Parameter::name),
                        namesIn(operation.path().replaceFirst("^[^?]*\\??", ""), "[&#]")
                                .filter(_ -> parameter.in() == Location.QUERY))
                .filter(name -> !name.equals(parameter.name()))
                .toList();
        for (Pair pair : pairs) {
            if (others.contains(pair.name()))
                throw new ToolException("The argument " + parameter.argument() + " cannot have a member named \""
                        + pair.name() + "\".");
        }
        return pairs;
    }

    private static Stream<String> namesIn(String pairs, String separator) {
        return Stream.of(pairs.split(separator, -1))
                .map(pair -> pair.replaceFirst("=.*", "").strip());
    }

    /** Rejects an empty segment, "." and "..", which would change the path however they were encoded. */
    private static String segment(Parameter parameter, JsonNode given) {
        String value = parameter.serialization().text(parameter.name(), given, Serialization::encoded);
        if (value.matches("\\.{0,2}"))
            throw new ToolException("The argument " + parameter.argument() + " cannot be \"" + value + "\".");
        return value;
    }

    private static String header(Parameter parameter, JsonNode given) {
        String value = parameter.serialization().text(parameter.name(), given, text -> text);
        if (!value.matches("[ -~]*"))
            throw new ToolException("The argument " + parameter.argument() + " must be one line of ASCII.");
        return value;
    }

    private static String cookie(Pair pair) {
        return escaped(NOT_IN_COOKIE, pair.name()).replace("=", "%3D") + "=" + pair.value();
    }

    private static String escaped(Pattern illegal, String text) {
        return illegal.matcher(text).replaceAll(found -> Serialization.encoded(found.group()));
    }
}
