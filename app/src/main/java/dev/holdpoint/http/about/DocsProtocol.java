package dev.holdpoint.http.about;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import dev.holdpoint.http.Call;
import dev.holdpoint.http.Protocol;
import dev.holdpoint.http.Route;
import dev.holdpoint.json.Json;
import dev.holdpoint.run.data.Refusal;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Properties;
import org.jspecify.annotations.Nullable;

/** The OpenAPI document, and Swagger UI served from the jar. */
public final class DocsProtocol implements Protocol {
    private static final String SWAGGER_POM = "/META-INF/maven/org.webjars/swagger-ui/pom.properties";
    private static final String JAVASCRIPT = "text/javascript; charset=utf-8";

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
                Route.get(
                                "/agent.schema.json",
                                call -> call.reply(200, "application/json", resource("agent.schema.json")))
                        .openToAll(),
                Route.get("/docs", this::page).openToAll(),
                Route.get("/docs/{file}", this::asset).openToAll());
    }

    /** Made at the first request, which keeps the YAML parser out of start-up. */
    private synchronized byte[] document() throws IOException {
        if (document == null) {
            JsonNode tree = new YAMLMapper().readTree(resource("openapi.yaml"));
            tree.withObjectProperty("info").put("version", version);
            document = Json.bytes(tree);
        }
        return document;
    }

    private void page(Call call) throws IOException {
        call.setHeader(
                "Content-Security-Policy",
                "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'");
        call.reply(200, "text/html; charset=utf-8", resource("docs.html"));
    }

    private void asset(Call call) throws IOException {
        switch (call.path("file")) {
            case "start.js" -> call.reply(200, JAVASCRIPT, resource("start.js"));
            case "swagger-ui-bundle.js" -> call.reply(200, JAVASCRIPT, swagger("swagger-ui-bundle.js"));
            case "swagger-ui.css" -> call.reply(200, "text/css; charset=utf-8", swagger("swagger-ui.css"));
            default -> throw Refusal.notFound("file");
        }
    }

    private static byte[] swagger(String file) throws IOException {
        var pom = new Properties();
        pom.load(new ByteArrayInputStream(resource(SWAGGER_POM)));
        return resource("/META-INF/resources/webjars/swagger-ui/" + pom.getProperty("version") + "/" + file);
    }

    private static byte[] resource(String name) throws IOException {
        try (InputStream in = requireNonNull(DocsProtocol.class.getResourceAsStream(name), name)) {
            return in.readAllBytes();
        }
    }
}
