package dev.holdpoint.http.about;

import static dev.holdpoint.rig.Api.each;
import static dev.holdpoint.rig.Api.json;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.OpenApi;
import dev.holdpoint.rig.Reply;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class AboutTest {
    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE).set("HOLDPOINT_MODEL", "offline");

    private final Rig.Local local = rig.serve();
    private final Api api = local.api();

    @Test
    void healthNamesTheOfflineModel() {
        assertThat(api.get("/health").get("model").asText()).isEqualTo("offline");
        api.get("/readiness");
    }

    @Test
    void anAgentShowsItsInputsAndGraph() {
        assertThat(each(api.get("/agents").get("data"), "id")).contains("support_agent", "code_review");
        JsonNode agent = api.get("/agents/code_review");
        assertThat(agent.at("/input_schema/required")).isEqualTo(json("['code_snippet']"));
        assertThat(agent.get("nodes")).hasSize(6);
        assertThat(agent.get("edges"))
                .contains(json("{'from': 'await_user_decision', 'to': 'notify_rejected', 'when': 'reject'}"));
        assertThat(agent.get("mermaid").asText()).contains("flowchart TD", "generate_review");
    }

    @Test
    void theDocumentListsExactlyTheRoutes() {
        List<String> documented = api.get("/openapi.json")
                .get("paths")
                .propertyStream()
                .flatMap(path -> path.getValue()
                        .propertyStream()
                        .map(method -> method.getKey().toUpperCase(Locale.ROOT) + " " + path.getKey()))
                .toList();
        List<String> served = local.server().routes().stream()
                .filter(route -> !route.path()
                        .matches("/|/embed|/widget.js|/assets.*|/docs.*|/manual.*|/openapi.*json|/agent.schema.json"))
                .map(route -> route.method().name() + " " + route.path().replaceFirst("^(/openai)?/v1", ""))
                .distinct()
                .toList();
        assertThat(documented).containsExactlyInAnyOrderElementsOf(served);
    }

    @Test
    void aReplyThatLeavesTheDocumentFailsAnyTest() {
        Reply real = api.send("GET", "/readiness", null);
        for (String wrong : List.of("{}", "{\"status\": \"ready\", \"more\": 1}")) {
            assertThatThrownBy(() -> OpenApi.check("GET", "/readiness", new Reply(200, real.headers(), wrong)))
                    .isInstanceOf(AssertionError.class);
        }
    }

    @Test
    void theDocsPageLoadsOnlyOurOwnFiles() {
        List<String> files = Pattern.compile("(?:src|href)=\"(?!data:)([^\"]+)")
                .matcher(api.send("GET", "/docs", null).text())
                .results()
                .map(found -> found.group(1))
                .toList();
        assertThat(files).hasSize(3).allSatisfy(file -> {
            assertThat(file).startsWith("/docs/");
            assertThat(api.send("GET", file, null).status()).isEqualTo(200);
        });
    }

    @ParameterizedTest
    @CsvSource({
        "/, text/html",
        "/embed, text/html",
        "/widget.js, text/javascript",
        "/assets/main.js, text/javascript",
        "/assets/chat/view.js, text/javascript",
        "/assets/purify.js, text/javascript",
        "/assets/base.css, text/css",
        "/assets/icon.svg, image/svg+xml",
        "/docs/swagger-ui.css, text/css",
        "/agent.schema.json, application/json"
    })
    void aStaticFileIsCompressedAndRevalidated(String path, String type) {
        Reply first = api.send("GET", path, null);
        assertThat(first.status()).isEqualTo(200);
        assertThat(first.header("Content-Type")).startsWith(type);
        assertThat(first.header("Content-Encoding")).isEqualTo("gzip");
        assertThat(first.header("Cache-Control")).isEqualTo("no-cache");
        Reply second = api.with("If-None-Match", first.header("ETag")).send("GET", path, null);
        assertThat(second.status()).isEqualTo(304);
        assertThat(second.header("Content-Type")).startsWith(type);
    }

    @ParameterizedTest
    @ValueSource(strings = {"embed.html", "chat", "chat/missing.js", "chat/..%2Fembed.html", "..%2Fabout/start.js"})
    void assetsServeNoPageAndNothingOutsideTheirFolder(String file) {
        assertThat(api.send("GET", "/assets/" + file, null).status()).isIn(400, 404);
    }

    @Test
    void theDocumentForFoundrysToolIsFlatAndNamesRealRoutes() {
        JsonNode document = api.with("X-Forwarded-Proto", "https").get("/openapi-foundry.json");
        assertThat(document.toString()).doesNotContain("$ref", "oneOf", "anyOf", "allOf");
        assertThat(document.at("/servers/0/url").asText()).isEqualTo(api.url().replace("http:", "https:"));
        assertThat(document.findValuesAsText("operationId"))
                .containsExactly("start_run", "get_run_state", "resume_run");
        assertThat(local.server().routes())
                .extracting(route -> route.path().replace("{id}", "{run_id}"))
                .containsAll(document.get("paths")
                        .propertyStream()
                        .map(Map.Entry::getKey)
                        .toList());
    }
}
