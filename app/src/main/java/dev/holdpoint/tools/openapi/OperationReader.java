package dev.holdpoint.tools.openapi;

import dev.holdpoint.tools.Operation;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;

/** Reads one operation, of either OpenAPI 3 or Swagger 2.0. */
record OperationReader(
        Part root, boolean swagger, References references, SchemaReader schemas, Warnings warnings, OwnHeaders own) {
    private static final Set<String> FIELDS = Set.of(
            "tags",
            "summary",
            "description",
            "externalDocs",
            "operationId",
            "parameters",
            "requestBody",
            "responses",
            "callbacks",
            "deprecated",
            "security",
            "servers",
            "consumes",
            "produces",
            "schemes");

    Operation read(Endpoint endpoint) {
        Part operation = endpoint.operation();
        if (!operation.json().isObject()) throw new UnusableException(operation, "must be a mapping.");
        warnings.unknownFields(operation, FIELDS);
        warnOfAddressAndSignIn(endpoint);

        List<Part> declared = parametersOf(endpoint);
        var bodies = new BodyReader(references, schemas, warnings);
        boolean bodyInParameters = swagger && !operation.get("requestBody").exists();
        Optional<Operation.Body> body = bodyInParameters
                ? bodies.fromParameters(declared, operation.get("consumes").or(root.get("consumes")))
                : bodies.fromRequestBody(operation.get("requestBody"));
        List<Part> others = declared.stream()
                .filter(parameter -> !(bodyInParameters && BodyReader.isBodyParameter(parameter)))
                .toList();
        return new Operation(
                endpoint.name(),
                endpoint.method().toUpperCase(Locale.ROOT),
                endpoint.path(),
                (operation.get("summary").text() + " "
                                + operation.get("description").text())
                        .strip(),
                new ParameterReader(swagger, schemas, warnings, own).read(endpoint, others, body.isPresent()),
                body);
    }

    /** An operation's parameter replaces its path's parameter of the same name and location. */
    private List<Part> parametersOf(Endpoint endpoint) {
        var declared = new LinkedHashMap<String, Part>();
        for (Part list :
                List.of(endpoint.shared("parameters"), endpoint.operation().get("parameters"))) {
            var listed = new LinkedHashMap<String, Part>();
            for (Part parameter : resolvedItems(list)) {
                Part earlier = listed.put(
                        parameter.get("in").text() + "_" + parameter.get("name").text(), parameter);
                if (earlier != null && !earlier.json().equals(parameter.json()))
                    warnings.add(earlier, "is left out, since a later parameter has its name and location.");
            }
            declared.putAll(listed);
        }
        return List.copyOf(declared.values());
    }

    private List<Part> resolvedItems(Part list) {
        return list.items().stream()
                .<Part>mapMulti((item, found) -> {
                    try {
                        references.resolved(item).items().forEach(one -> found.accept(references.resolved(one)));
                    } catch (UnusableException e) {
                        e.report(warnings, "The parameter is left out.");
                    }
                })
                .toList();
    }

    private void warnOfAddressAndSignIn(Endpoint endpoint) {
        Part servers = endpoint.operation().get("servers").or(endpoint.shared("servers"));
        if (!servers.json().isEmpty()
                && !servers.json().equals(root.get("servers").json()))
            warnings.add(servers, "is ignored, since every call goes to base_url.");
        Part schemes = root.get("components").get("securitySchemes").or(root.get("securityDefinitions"));
        List<List<Part>> keysInQuery = endpoint.operation().get("security").or(root.get("security")).items().stream()
                .map(alternative -> alternative.members().keySet().stream()
                        .map(schemes::get)
                        .filter(scheme -> scheme.get("in").text().equals("query"))
                        .toList())
                .toList();
        if (keysInQuery.stream().noneMatch(List::isEmpty))
            keysInQuery.stream()
                    .flatMap(List::stream)
                    .forEach(scheme ->
                            warnings.add(scheme, "is a key in the query, and is not sent: auth sets only headers."));
    }
}
