package dev.holdpoint.model;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.holdpoint.api.ModelException;
import dev.holdpoint.azure.Tokens;
import dev.holdpoint.config.ModelSetting;
import dev.holdpoint.config.Secret;
import dev.holdpoint.json.Digests;
import java.net.URLEncoder;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * The URL and credentials for model calls.
 *
 * @param query Azure's {@code api-version}, or empty
 * @param headers evaluated for each call, since tokens expire
 */
record Endpoint(
        String baseUrl,
        Map<String, String> query,
        Supplier<Map<String, String>> headers,
        String model,
        Optional<Secret> key) {
    private static final String DEPLOYMENTS_SCOPE = "https://cognitiveservices.azure.com/.default";

    static Endpoint of(ModelSetting.Compatible setting) {
        Map<String, String> headers =
                setting.key().map(key -> bearer(key.reveal())).orElse(Map.of());
        return new Endpoint(setting.baseUrl(), Map.of(), () -> headers, setting.name(), setting.key());
    }

    static Endpoint of(ModelSetting.Azure setting, Tokens tokens) {
        boolean v1 = setting.apiVersion().isEmpty() && setting.client() == ModelSetting.Azure.Client.OPENAI;
        String path = v1
                ? "/openai/v1"
                : "/openai/deployments/"
                        + URLEncoder.encode(setting.name(), UTF_8).replace("+", "%20");
        Supplier<Map<String, String>> headers = () -> setting.key()
                .map(key -> Map.of("api-key", key.reveal()))
                .orElseGet(() -> signIn(tokens, v1 ? Tokens.FOUNDRY_SCOPE : DEPLOYMENTS_SCOPE));
        Map<String, String> query = setting.apiVersion()
                .map(version -> Map.of("api-version", version))
                .orElse(Map.of());
        return new Endpoint(setting.resource() + path, query, headers, setting.name(), setting.key());
    }

    String url(String path) {
        return baseUrl
                + path
                + query.entrySet().stream()
                        .map(parameter ->
                                "?" + parameter.getKey() + "=" + URLEncoder.encode(parameter.getValue(), UTF_8))
                        .findFirst()
                        .orElse("");
    }

    /** Marks saved reasoning, so that it goes back only to the model and the API that made it. */
    String identity(String path) {
        return Digests.of(baseUrl + path, model).substring(0, 16);
    }

    private static Map<String, String> signIn(Tokens tokens, String scope) {
        try {
            return bearer(tokens.bearer(scope));
        } catch (Tokens.SignInException e) {
            throw ModelException.lasting("model_auth", e.getMessage() + " Or set AZURE_OPENAI_API_KEY.");
        }
    }

    private static Map<String, String> bearer(String token) {
        return Map.of("Authorization", "Bearer " + token);
    }
}
