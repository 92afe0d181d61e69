package dev.holdpoint.model;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.ModelException;
import dev.holdpoint.azure.Tokens;
import dev.holdpoint.config.ModelSetting;
import dev.holdpoint.json.Json;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;

/** Turns texts into vectors, at any provider that speaks OpenAI's protocol. */
public final class Embeddings {
    private final Endpoint endpoint;
    private final Faults faults;
    private final HttpClient client =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    public Embeddings(ModelSetting setting, Tokens tokens) {
        this.endpoint = switch (setting) {
            case ModelSetting.Azure azure -> Endpoint.of(azure, tokens);
            case ModelSetting.Compatible compatible -> Endpoint.of(compatible);
            case ModelSetting.Offline _ -> throw new IllegalArgumentException("The offline model makes no vectors.");
        };
        this.faults = new Faults(endpoint.key());
    }

    /** Tries again after a passing fault, as a chat call does. */
    public List<float[]> ofPassages(List<String> texts) throws InterruptedException {
        return RetryingModel.retry(() -> call(texts, Duration.ofSeconds(60)), Thread::sleep, () -> {});
    }

    /** One short try, since a person is waiting and the search can do without it. */
    public float[] ofQuestion(String text) throws InterruptedException {
        return call(List.of(text), Duration.ofSeconds(5)).getFirst();
    }

    private List<float[]> call(List<String> texts, Duration patience) throws InterruptedException {
        String query = endpoint.query().entrySet().stream()
                .map(parameter -> parameter.getKey() + "=" + URLEncoder.encode(parameter.getValue(), UTF_8))
                .collect(Collectors.joining("&"));
        var request = HttpRequest.newBuilder(
                        URI.create(endpoint.baseUrl() + "/embeddings" + (query.isEmpty() ? "" : "?" + query)))
                .timeout(patience)
                .header("Content-Type", "application/json")
                .POST(HttpRequest.BodyPublishers.ofByteArray(
                        Json.bytes(Json.object().put("model", endpoint.model()).set("input", Json.tree(texts)))));
        endpoint.headers().get().forEach(request::header);
        try {
            HttpResponse<InputStream> response = client.send(request.build(), _ -> new TimedBody(patience));
            try (InputStream in = response.body()) {
                String body = new String(in.readAllBytes(), UTF_8);
                if (response.statusCode() != 200)
                    throw faults.ofStatus(response.statusCode(), response.headers(), body);
                return vectorsIn(body, texts.size());
            }
        } catch (IOException e) {
            throw faults.ofConnection(e, patience);
        }
    }

    private static List<float[]> vectorsIn(String body, int count) {
        List<float[]> vectors = Json.parse(body)
                .orElseGet(Json::object)
                .path("data")
                .valueStream()
                .sorted(Comparator.comparingInt(item -> item.path("index").asInt()))
                .map(item -> item.path("embedding"))
                .filter(vector -> vector.isArray()
                        && vector.valueStream().allMatch(JsonNode::isNumber)
                        && vector.valueStream().anyMatch(x -> x.floatValue() != 0))
                .map(vector -> Json.convert(vector, float[].class))
                .toList();
        if (vectors.size() != count)
            throw ModelException.lasting("model_error", "The provider did not return one vector for each text.");
        return vectors;
    }
}
