package dev.holdpoint.tools.openapi;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.tools.BodyEncoding;
import dev.holdpoint.tools.Operation.Location;
import dev.holdpoint.tools.Operation.Parameter;
import dev.holdpoint.tools.Serialization;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Turns an operation's path, query, header and cookie parameters into a tool's arguments. */
record ParameterReader(boolean swagger, SchemaReader schemas, Warnings warnings, OwnHeaders own) {
    private static final Set<String> FIELDS = Set.of(
            "name",
            "in",
            "description",
            "required",
            "deprecated",
            "allowEmptyValue",
            "style",
            "explode",
            "allowReserved",
            "schema",
            "example",
            "examples",
            "content");

    private static final Pattern VARIABLE = Pattern.compile("\\{([^{}]+)}");
    private static final Pattern HEADER_NAME = Pattern.compile("[\\w!#$%&'*+.^`|~-]+");

    /** OpenAPI itself says to ignore a parameter for one of these headers. */
    private static final Pattern IGNORED_HEADER = Pattern.compile("(?i)authorization|accept|content-type");

    private static final Pattern RESERVED_HEADER = Pattern.compile(
            "(?i)content-.*|host|connection|expect|upgrade|cookie|transfer-encoding|proxy-authorization");

    List<Parameter> read(Endpoint endpoint, List<Part> declared, boolean hasBody) {
        List<String> variables = VARIABLE.matcher(endpoint.path().replaceFirst("#.*", ""))
                .results()
                .map(found -> found.group(1))
                .distinct()
                .toList();
        var taken = new HashSet<>(hasBody ? Set.of("body") : Set.<String>of());
        var parameters = new ArrayList<Parameter>();
        // Cookies are named last, so that they rename no argument that a paused call or a rule already uses.
        for (Part given : declared.stream()
                .sorted(Comparator.comparing(part -> part.get("in").text().equals("cookie")))
                .toList()) {
            try {
                read(given, endpoint.path(), variables, taken).ifPresent(parameters::add);
            } catch (UnusableException e) {
                e.report(warnings, "The parameter is left out.");
            }
        }
        for (String name : variables) {
            if (parameters.stream()
                    .anyMatch(
                            known -> known.in() == Location.PATH && known.name().equals(name))) continue;
            warnings.add(
                    endpoint.operation(), "has no parameter for {" + name + "}, which is therefore taken as text.");
            parameters.add(new Parameter(
                    argument(name, Location.PATH, taken),
                    name,
                    Location.PATH,
                    true,
                    new Serialization(Serialization.Style.SIMPLE, false, false),
                    Json.object().put("type", "string")));
        }
        return parameters;
    }

    private Optional<Parameter> read(Part given, String path, List<String> variables, Set<String> taken) {
        String name = given.get("name").text();
        if (name.isEmpty()) throw new UnusableException(given, "has no name.");
        Location in = locationOf(given, path);
        if (in == Location.HEADER && IGNORED_HEADER.matcher(name).matches()) return Optional.empty();
        if (in == Location.HEADER
                && (RESERVED_HEADER.matcher(name).matches()
                        || !HEADER_NAME.matcher(name).matches())) {
            if (own.has(in, name)) return Optional.empty();
            throw new UnusableException(given, "is the header " + name + ", which a model cannot set.");
        }
        String argument = argument(name, in, taken);
        if (own.has(in, name)) return Optional.empty();
        if (in == Location.PATH && !variables.contains(name))
            throw new UnusableException(given, "is in the path, but " + path + " has no {" + name + "}.");

        // Some OpenAPI 3 documents give a parameter's type as Swagger does.
        boolean inline =
                (swagger || given.get("type").exists()) && !given.get("schema").exists();
        if (!inline) warnings.unknownFields(given, FIELDS);
        Optional<Map.Entry<String, Part>> content =
                given.get("content").members().entrySet().stream().findFirst();
        ObjectNode schema = schemas.read(
                inline
                        ? inlineSchema(given)
                        : content.map(Map.Entry::getValue).orElse(given).get("schema"));
        if (given.get("description").exists())
            schema.put("description", given.get("description").text());
        var styles = new StyleReader(warnings);
        Serialization serialization = swagger ? styles.collectionFormat(given, in) : styles.style(given, in);
        if (content.isPresent()) {
            String type = content.get().getKey();
            if (BodyEncoding.of(type).equals(Optional.of(BodyEncoding.JSON))) serialization = Serialization.JSON;
            else schema = BodyReader.asText(schema, type);
        }
        return Optional.of(new Parameter(
                argument,
                name,
                in,
                in == Location.PATH || warnings.flag(given.get("required"), false),
                serialization,
                schema));
    }

    /** A query parameter that the path's own query has a variable for is filled in there. */
    private static Location locationOf(Part given, String path) {
        String name = given.get("name").text();
        Location in = Stream.of(Location.values())
                .filter(location ->
                        location.name().equalsIgnoreCase(given.get("in").text()))
                .findFirst()
                .orElseThrow(() -> new UnusableException(
                        given,
                        "has " + name + " in \"" + given.get("in").text()
                                + "\", not in path, query, header or cookie."));
        return in == Location.QUERY && path.replaceFirst("^[^?]*", "").contains("{" + name + "}") ? Location.PATH : in;
    }

    private static String argument(String name, Location in, Set<String> taken) {
        String argument = name;
        while (!taken.add(argument)) argument = in.name().toLowerCase(Locale.ROOT) + "_" + argument;
        return argument;
    }

    /** Swagger writes the keywords of a parameter's schema among the parameter's own fields. */
    static Part inlineSchema(Part parameter) {
        ObjectNode schema = Json.object();
        parameter.json().forEachEntry((name, value) -> {
            if (!FIELDS.contains(name) || name.equals("description")) schema.set(name, value);
        });
        return new Part(parameter.file(), parameter.place(), schema);
    }
}
