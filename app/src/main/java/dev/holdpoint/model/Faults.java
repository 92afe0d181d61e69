package dev.holdpoint.model;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import dev.holdpoint.api.ModelException;
import dev.holdpoint.api.Text;
import dev.holdpoint.config.Secret;
import dev.holdpoint.json.Json;
import java.io.IOException;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.time.Instant;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.net.ssl.SSLException;
import org.apache.hc.client5.http.ConnectTimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * Puts a provider's faults in words that a caller may read, and tells the passing ones from the lasting.
 *
 * @param key taken out of whatever the provider says
 */
record Faults(Optional<Secret> key) {
    private static final int LONGEST_QUOTE = 300;
    private static final Pattern TOKENS = Pattern.compile("eyJ[\\w.-]+|\\bsk-[\\w*.-]+|(?i:bearer) +\\S+");

    ModelException ofStatus(int status, Function<String, Optional<String>> headers, String body) {
        JsonNode error = errorIn(body);
        if (isFilter(error))
            return ModelException.lasting("content_filter", "The model's content filter blocked the prompt.");
        if (status == 401 || status == 403) {
            // The provider's own words are left out, as they tend to quote the key.
            return ModelException.lasting(
                    "model_auth", "The model's provider refused this server's credentials (" + status + ").");
        }
        String said = "The model's provider answered " + status + quote(error);
        if (status == 429) return ModelException.passing("rate_limit_exceeded", said, retryAfter(headers));
        if (status == 408 || status >= 500)
            return ModelException.passing("model_unavailable", said, retryAfter(headers));
        if (status == 404)
            return ModelException.lasting("model_not_found", said + " Check the endpoint and the model's name.");
        return ModelException.lasting("model_rejected_request", said);
    }

    /** Empty for an ordinary chunk. */
    Optional<ModelException> ofFrame(@Nullable String name, String data) {
        boolean named = "error".equals(name);
        if (!named && !data.contains("\"error\"")) return Optional.empty();
        if (!named
                && Json.parse(data).filter(frame -> frame.hasNonNull("error")).isEmpty()) return Optional.empty();
        JsonNode error = errorIn(data);
        return Optional.of(
                isFilter(error)
                        ? ModelException.lasting("content_filter", "The model's content filter stopped its reply.")
                        : ModelException.passing(
                                "model_stream_broken",
                                "The model's provider reported an error in mid-reply" + quote(error),
                                Duration.ZERO));
    }

    ModelException ofConnection(IOException failure, Duration silence) {
        if (failure instanceof SocketTimeoutException && !(failure instanceof ConnectTimeoutException)) {
            return ModelException.passing(
                    "model_timeout",
                    "The model was silent for " + silence.toMillis() + " ms (HOLDPOINT_MODEL_TIMEOUT).",
                    Duration.ZERO);
        }
        String what = failure instanceof SSLException
                ? "The TLS connection to the model failed"
                : "The model could not be reached";
        return ModelException.passing(
                "model_unavailable", what + " (" + failure.getClass().getSimpleName() + ").", Duration.ZERO);
    }

    static ModelException brokenStream() {
        return ModelException.passing(
                "model_stream_broken", "The model's reply broke off before it was whole.", Duration.ZERO);
    }

    private static JsonNode errorIn(String body) {
        JsonNode reply = Json.parse(body).orElse(MissingNode.getInstance());
        return reply.hasNonNull("error") ? reply.get("error") : reply;
    }

    private static boolean isFilter(JsonNode error) {
        return error.path("code").asText().equals("content_filter")
                || Stream.of("innererror", "inner_error")
                        .anyMatch(inner ->
                                error.path(inner).path("code").asText().equals("ResponsibleAIPolicyViolation"));
    }

    private String quote(JsonNode error) {
        String said = error.isTextual() ? error.asText() : error.path("message").asText();
        String safe = TOKENS.matcher(
                        key.map(secret -> said.replace(secret.reveal(), "***")).orElse(said))
                .replaceAll("***");
        return safe.isBlank() ? "." : ": \"" + Text.shorten(safe.replaceAll("\\p{Cntrl}+", " "), LONGEST_QUOTE) + "\".";
    }

    private static Duration retryAfter(Function<String, Optional<String>> headers) {
        return headers.apply("retry-after-ms")
                .flatMap(value -> millis(value, 1))
                .or(() -> headers.apply("retry-after")
                        .flatMap(value -> millis(value, 1_000).or(() -> until(value))))
                .orElse(Duration.ZERO);
    }

    private static Optional<Duration> millis(String value, int perUnit) {
        if (!value.matches("\\d{1,9}(\\.\\d+)?")) return Optional.empty();
        return Optional.of(Duration.ofMillis((long) Math.ceil(Double.parseDouble(value) * perUnit)));
    }

    private static Optional<Duration> until(String date) {
        try {
            Duration wait = Duration.between(
                    Instant.now(),
                    ZonedDateTime.parse(date, DateTimeFormatter.RFC_1123_DATE_TIME)
                            .toInstant());
            return Optional.of(wait).filter(Duration::isPositive);
        } catch (DateTimeParseException e) {
            return Optional.empty();
        }
    }
}
