package dev.holdpoint.model;

import static dev.holdpoint.rig.Api.json;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.sun.net.httpserver.HttpExchange;
import dev.holdpoint.api.ModelException;
import dev.holdpoint.config.Environment;
import dev.holdpoint.config.Settings;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.FakeEntra;
import dev.holdpoint.rig.Loopback;
import java.io.IOException;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The provider gives the text "7" the vector [1, 7], and refuses a whole batch for one text. */
class EmbeddingsTest {
    private static final List<String> TEXTS =
            IntStream.range(0, 64).mapToObj(Integer::toString).toList();

    @AutoClose
    private final Loopback provider = new Loopback(this::serve);

    private final List<String> paths = new CopyOnWriteArrayList<>();
    private volatile Predicate<String> refuses = _ -> false;
    private volatile int status;
    private volatile JsonNode error;

    private void serve(HttpExchange exchange) throws IOException {
        paths.add(exchange.getRequestURI().getPath());
        List<String> texts = Json.parse(new String(exchange.getRequestBody().readAllBytes(), UTF_8))
                .orElseThrow()
                .get("input")
                .valueStream()
                .map(JsonNode::asText)
                .toList();
        boolean refused = texts.stream().anyMatch(refuses);
        List<JsonNode> data = IntStream.range(0, texts.size())
                .mapToObj(i -> json("{'index': %s, 'embedding': [1, %s]}", i, TEXTS.indexOf(texts.get(i))))
                .toList();
        exchange.sendResponseHeaders(refused ? status : 200, 0);
        exchange.getResponseBody().write(Json.bytes(refused ? Map.of("error", error) : Map.of("data", data)));
        exchange.close();
    }

    private void refuse(Predicate<String> which, int withStatus, String code, String message) {
        refuses = which;
        status = withStatus;
        error = Json.object().put("code", code).put("message", message);
    }

    private Embeddings at(String setting, String path) {
        var environment = new Environment(Map.of(setting, provider.url() + path, "HOLDPOINT_MODEL", "vectors"));
        return new Embeddings(Settings.read(environment).model(), new FakeEntra(InstantSource.system()).tokens());
    }

    @ParameterizedTest
    @CsvSource({
        "500, input (1035 tokens) is too large to process. increase the physical batch size, 13",
        "400, Invalid input, 20"
    })
    void aTextThatIsRefusedCostsOnlyItself(int code, String message, int requests) throws InterruptedException {
        refuse("41"::equals, code, "", message);
        List<Embeddings.Result> results = at("OPENAI_BASE_URL", "").ofEach(TEXTS);

        assertThat(results).hasSize(64);
        assertThat(((Embeddings.Refused) results.get(41)).reason()).contains(message);
        IntStream.range(0, 64)
                .filter(i -> i != 41)
                .forEach(i -> assertThat(((Embeddings.Vector) results.get(i)).values())
                        .containsExactly(1, i));
        assertThat(paths).hasSize(requests);
    }

    @ParameterizedTest
    @CsvSource({"400,2", "500,4", "503,3", "429,3", "404,1", "401,1", "501,1"})
    void aFaultOfTheProviderIsNotTriedTextByText(int code, int requests) {
        refuse(_ -> true, code, "", "No.");
        assertThatThrownBy(() -> at("OPENAI_BASE_URL", "").ofEach(TEXTS)).isInstanceOf(ModelException.class);
        assertThat(paths).hasSize(requests);
    }

    @ParameterizedTest
    @CsvSource({
        "FOUNDRY_PROJECT_ENDPOINT, /api/projects/desk",
        "AZURE_OPENAI_ENDPOINT, /api/projects/desk/",
        "OPENAI_BASE_URL, /api/projects/desk/openai/v1"
    })
    void aProjectsEmbeddingsGoToItsAccount(String setting, String path) throws InterruptedException {
        assertThat(at(setting, path).ofQuestion("7")).containsExactly(1, 7);
        assertThat(paths).containsExactly("/openai/v1/embeddings");
    }

    @Test
    void aFaultOfTheSetUpSaysWhatToChange() {
        Embeddings embeddings = at("OPENAI_BASE_URL", "");
        refuse(_ -> true, 501, "", "This server does not support embeddings.");
        assertThatThrownBy(() -> embeddings.ofPassages(TEXTS))
                .hasMessageContainingAll("does not support embeddings", "--embeddings");

        String principal = "11112222-bbbb-3333-cccc-4444dddd5555";
        refuse(_ -> true, 401, "PermissionDenied", "The principal `" + principal + "` lacks the required data action");
        assertThatThrownBy(() -> embeddings.ofPassages(TEXTS))
                .hasMessageContainingAll(principal, "Cognitive Services OpenAI User");
    }
}
