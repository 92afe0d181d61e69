package dev.holdpoint.http.about;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import dev.holdpoint.http.Assets;
import dev.holdpoint.http.Protocol;
import dev.holdpoint.http.RequestContext;
import dev.holdpoint.http.Route;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.RequestException;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Serves the OpenAPI document, Swagger UI and the agent files' JSON Schema. */
public final class DocsProtocol implements Protocol {
    private static final String RESOURCES = "/dev/holdpoint/http/about/";

    private final Assets assets = new Assets();
    private final String version;
    private byte @Nullable [] document;

    public DocsProtocol(String version) {
        this.version = version;
    }

    @Override
    public List<Route> routes() {
        return List.of(
                Route.get("/openapi.json", call -> call.reply(200, "application/json", document()))
                        .openToAll(),
                Route.get("/agent.schema.json", call -> assets.send(call, RESOURCES + "agent.schema.json"))
                        .openToAll(),
                Route.get("/docs", this::page).openToAll(),
                Route.get("/docs/{file}", this::asset).openToAll());
    }

    /** Builds the OpenAPI document at the first request, which keeps the YAML parser out of start-up. */
    private synchronized byte[] document() throws IOException {
        if (document == null) {
            JsonNode tree = new YAMLMapper().readTree(Assets.read(RESOURCES + "openapi.yaml"));
            tree.withObjectProperty("info").put("version", version);
            document = Json.bytes(tree);
        }
        return document;
    }

    private void page(RequestContext call) throws IOException {
        call.setHeader(
                "Content-Security-Policy",
                "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'");
        assets.send(call, RESOURCES + "docs.html");
    }

    private void asset(RequestContext call) throws IOException {
        String file = call.path("file");
        assets.send(
                call,
                switch (file) {
                    case "start.js" -> RESOURCES + file;
                    case "swagger-ui-bundle.js", "swagger-ui.css" -> Assets.inWebJar("org.webjars", "swagger-ui", file);
                    default -> throw RequestException.notFound("file");
                });
    }
}
