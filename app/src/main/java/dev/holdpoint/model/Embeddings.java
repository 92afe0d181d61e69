package dev.holdpoint.model;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.ModelException;
import dev.holdpoint.azure.Tokens;
import dev.holdpoint.config.ModelSetting;
import dev.holdpoint.json.Json;
import java.io.IOException;
import java.io.InputStream;
import java.net.URLEncoder;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Turns texts into vectors, at any provider that speaks OpenAI's protocol. */
public final class Embeddings {
    /** A Foundry project endpoint does not serve embeddings, so this part of its path is removed to reach the account's. */
    private static final Pattern PROJECT = Pattern.compile("/api/projects/[^/]+(?=/openai/)");

    /** Statuses that one text of a batch can cause. llama.cpp and Ollama use 500 for that. */
    private static final Set<Integer> INPUT_STATUSES = Set.of(400, 413, 422, 500);

    private static final Pattern TOO_LONG =
            Pattern.compile("(?i)too large to process|context (length|size)|maximum input length");
    private static final Pattern GUID = Pattern.compile("\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}");

    private static final String INPUT_TOO_LONG = "embedding_input_too_long";
    /** An error that either an input text or the provider may have caused. */
    private static final String FAILED = "embedding_failed";
    /** A text that any working model embeds. */
    private static final String PROBE = "hello";

    /** A vector of 4,096 numbers takes about 100 KB. */
    private static final int MAX_KB_PER_TEXT = 512;

    private final Endpoint endpoint;
    private final Connections forPassages;
    private final Connections forQueries;

    /** The outcome of embedding one text. */
    public sealed interface Result {}

    @SuppressWarnings("ArrayRecordComponent") // Lucene takes the array, and nothing compares results.
    public record Vector(float[] values) implements Result {}

    public record Refused(String reason) implements Result {}

    public Embeddings(ModelSetting setting, Tokens tokens) {
        this.endpoint = switch (setting) {
            case ModelSetting.Azure azure -> Endpoint.of(azure, tokens);
            case ModelSetting.Compatible compatible -> Endpoint.of(compatible);
            case ModelSetting.Offline _ -> throw new IllegalArgumentException("The offline model makes no vectors.");
        };
        this.forPassages = new Connections(Duration.ofSeconds(60), new Faults(endpoint.key()), PacedSocket.Pause.NONE);
        this.forQueries = new Connections(Duration.ofSeconds(5), new Faults(endpoint.key()), PacedSocket.Pause.NONE);
    }

    /** Returns a vector for every text, or throws a ModelException. Retries transient errors, as a chat call does. */
    public List<float[]> ofPassages(List<String> texts) throws InterruptedException {
        return RetryingModel.retry(() -> call(texts, forPassages), Thread::sleep, () -> {});
    }

    /**
     * Returns a result for every text. A rejected batch is bisected until the texts that cause the error are isolated.
     *
     * @throws ModelException if the provider itself is failing, so that every text would fail
     */
    public List<Result> ofEach(List<String> texts) throws InterruptedException {
        try {
            return ofPassages(texts).stream().<Result>map(Vector::new).toList();
        } catch (ModelException fault) {
            if (!fault.code().equals(INPUT_TOO_LONG)) {
                if (!fault.code().equals(FAILED)) throw fault;
                // In an outage this probe throws too, which ends the bisection.
                var _ = call(List.of(PROBE), forPassages);
            }
            if (texts.size() == 1) return List.of(new Refused(String.valueOf(fault.getMessage())));
            var results = new ArrayList<>(ofEach(texts.subList(0, texts.size() / 2)));
            results.addAll(ofEach(texts.subList(texts.size() / 2, texts.size())));
            return results;
        }
    }

    /** Makes one attempt with a short timeout, since a person is waiting and search works without the vector. */
    public float[] ofQuestion(String text) throws InterruptedException {
        return call(List.of(text), forQueries).getFirst();
    }

    private List<float[]> call(List<String> texts, Connections connections) throws InterruptedException {
        String query = endpoint.query().entrySet().stream()
                .map(parameter -> parameter.getKey() + "=" + URLEncoder.encode(parameter.getValue(), UTF_8))
                .collect(Collectors.joining("&"));
        return connections.post(
                PROJECT.matcher(endpoint.baseUrl()).replaceFirst("") + "/embeddings"
                        + (query.isEmpty() ? "" : "?" + query),
                endpoint.headers().get(),
                Json.bytes(Json.object().put("model", endpoint.model()).set("input", Json.tree(texts))),
                body -> vectorsIn(read(body, texts.size()), texts.size()),
                Embeddings::explain);
    }

    private static String read(InputStream body, int texts) throws IOException {
        byte[] bytes = body.readNBytes(Math.clamp(1_024L * MAX_KB_PER_TEXT * texts, 0, Integer.MAX_VALUE));
        if (body.read() >= 0) throw ReplySize.over(MAX_KB_PER_TEXT + " KB for each text");
        return new String(bytes, UTF_8);
    }

    private static ModelException explain(int status, String body, ModelException fault) {
        String said = String.valueOf(fault.getMessage());
        if (status == 501) {
            return ModelException.lasting(
                    "embeddings_unsupported",
                    said + " Start llama-server with --embeddings, name an embedding model in"
                            + " HOLDPOINT_EMBEDDING_MODEL, or unset it.");
        }
        JsonNode error = Json.parse(body).orElseGet(Json::object).path("error");
        if ((status == 401 || status == 403) && error.path("code").asText().equals("PermissionDenied")) {
            String principal = GUID.matcher(error.path("message").asText())
                    .results()
                    .map(MatchResult::group)
                    .findFirst()
                    .map(id -> " (" + id + ")")
                    .orElse("");
            return ModelException.lasting(
                    "model_auth",
                    "Azure answered " + status + " PermissionDenied. Give this server's identity" + principal
                            + " the role Cognitive Services OpenAI User on the account. A role on a project does not"
                            + " cover embeddings.");
        }
        if (!INPUT_STATUSES.contains(status)) return fault;
        if (TOO_LONG.matcher(body).find()) return ModelException.lasting(INPUT_TOO_LONG, said);
        return fault.retryAfter()
                .map(wait -> ModelException.passing(FAILED, said, wait))
                .orElseGet(() -> ModelException.lasting(FAILED, said));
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
            throw ModelException.lasting(FAILED, "The provider did not return one vector for each text.");
        return vectors;
    }
}
