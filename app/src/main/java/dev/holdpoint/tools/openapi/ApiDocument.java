package dev.holdpoint.tools.openapi;

import dev.holdpoint.config.SettingException;
import dev.holdpoint.tools.Operation;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

/**
 * An OpenAPI 3 or Swagger 2.0 document. It is read as a JSON tree, because swagger-parser's model rounds decimals, reads
 * the enum value NO as "false", and loses Swagger's collection formats and oneOf without a message.
 */
public final class ApiDocument {
    private static final List<String> METHODS = List.of("get", "put", "post", "delete", "patch", "head");
    private static final List<String> OTHER_METHODS = List.of("options", "trace", "query");
    private static final Set<String> PATH_FIELDS = Set.of("$ref", "summary", "description", "servers", "parameters");

    private final Warnings warnings = new Warnings();
    private final Part root;
    private final References references;
    private final List<Endpoint> endpoints = new ArrayList<>();
    private final List<Endpoint> unsupported = new ArrayList<>();

    /** @throws SettingException if the file is not such a document */
    public ApiDocument(Path file) {
        root = DocumentFile.read(file, warnings);
        references = new References(root, warnings);
        if (!version().startsWith("3") && !isSwagger())
            throw new SettingException(root.describe(
                    "must be an OpenAPI 3 or Swagger 2.0 document, with a field such as openapi: 3.0.3."));
        try {
            references.resolved(root.get("paths")).members().forEach(this::readPath);
        } catch (UnusableException e) {
            throw new SettingException(root.get("paths").describe(String.valueOf(e.getMessage())));
        }
        if (!root.get("webhooks").json().isEmpty())
            warnings.add(root.get("webhooks"), "are requests that the API makes, so they are not tools.");
    }

    private String version() {
        return root.get("openapi").text();
    }

    private boolean isSwagger() {
        return root.get("swagger").text().startsWith("2");
    }

    private void readPath(String path, Part given) {
        if (path.startsWith("x-")) return;
        try {
            if (!path.startsWith("/")) throw new UnusableException(given, "must start with a slash.");
            var item = new LinkedHashMap<String, Part>();
            List<Part> chain = references.chain(given);
            if (!chain.getLast().json().isObject()) throw new UnusableException(chain.getLast(), "must be a mapping.");
            chain.forEach(part -> part.members().forEach(item::putIfAbsent));
            for (String method : METHODS) {
                Part operation = item.remove(method);
                if (operation == null) continue;
                try {
                    endpoints.add(new Endpoint(path, method, chain, references.resolved(operation)));
                } catch (UnusableException e) {
                    e.report(warnings, "The operation is left out.");
                }
            }
            item.forEach((name, member) -> {
                if (OTHER_METHODS.contains(name)) unsupported.add(new Endpoint(path, name, chain, member));
                else if (!PATH_FIELDS.contains(name) && !name.startsWith("x-"))
                    warnings.add(member, "is not a method in lower case or a field of a path, and is ignored.");
            });
        } catch (UnusableException e) {
            e.report(warnings, "Its operations are left out.");
        }
    }

    public List<String> operationNames() {
        return endpoints.stream().map(Endpoint::name).toList();
    }

    /** Only the wanted operations are read, so the others cost no time and bring no warning. */
    public List<Operation> operations(Predicate<String> wanted, URI baseUrl, OwnHeaders own) {
        var schemas = new SchemaReader(
                references, warnings, !isSwagger() && !version().matches("3(\\.0.*)?"));
        var reader = new OperationReader(root, isSwagger(), references, schemas, warnings, own);
        var operations = new ArrayList<Operation>();
        for (Endpoint endpoint : endpoints) {
            try {
                if (wanted.test(endpoint.name())) operations.add(reader.read(endpoint));
            } catch (UnusableException e) {
                e.report(warnings, "The operation " + endpoint.name() + " is left out.");
            }
        }
        unsupported.stream()
                .filter(endpoint -> wanted.test(endpoint.name()))
                .forEach(endpoint ->
                        warnings.add(endpoint.operation(), "has a method that is not offered, and is left out."));
        Part basePath = root.get("basePath");
        if (!baseUrl.getPath().contains(basePath.text().replaceFirst("/+$", "")))
            warnings.add(basePath, "is not added to base_url, which lacks " + basePath.text() + ".");
        return operations;
    }

    /** What was not followed in the parts read so far. Each line names a place and a reason. */
    public List<String> warnings() {
        return warnings.lines();
    }
}
