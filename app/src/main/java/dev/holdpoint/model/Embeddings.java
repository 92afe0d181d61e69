package dev.holdpoint.model;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.ModelException;
import dev.holdpoint.azure.Tokens;
import dev.holdpoint.config.ModelSetting;
import dev.holdpoint.json.Json;
import java.net.URLEncoder;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;

/** Turns texts into vectors, at any provider that speaks OpenAI's protocol. */
public final class Embeddings {
    private final Endpoint endpoint;
    private final Connections patient;
    private final Connections hasty;

    public Embeddings(ModelSetting setting, Tokens tokens) {
        this.endpoint = switch (setting) {
            case ModelSetting.Azure azure -> Endpoint.of(azure, tokens);
            case ModelSetting.Compatible compatible -> Endpoint.of(compatible);
            case ModelSetting.Offline _ -> throw new IllegalArgumentException("The offline model makes no vectors.");
        };
        this.patient = new Connections(Duration.ofSeconds(60), new Faults(endpoint.key()));
        this.hasty = new Connections(Duration.ofSeconds(5), new Faults(endpoint.key()));
    }

    /** Tries again after a passing fault, as a chat call does. */
    public List<float[]> ofPassages(List<String> texts) throws InterruptedException {
        return RetryingModel.retry(() -> call(texts, patient), Thread::sleep, () -> {});
    }

    /** One short try, since a person is waiting and the search can do without it. */
    public float[] ofQuestion(String text) throws InterruptedException {
        return call(List.of(text), hasty).getFirst();
    }

    private List<float[]> call(List<String> texts, Connections connections) throws InterruptedException {
        String query = endpoint.query().entrySet().stream()
                .map(parameter -> parameter.getKey() + "=" + URLEncoder.encode(parameter.getValue(), UTF_8))
                .collect(Collectors.joining("&"));
        return connections.post(
                endpoint.baseUrl() + "/embeddings" + (query.isEmpty() ? "" : "?" + query),
                endpoint.headers().get(),
                Json.bytes(Json.object().put("model", endpoint.model()).set("input", Json.tree(texts))),
                body -> vectorsIn(new String(body.readAllBytes(), UTF_8), texts.size()));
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
