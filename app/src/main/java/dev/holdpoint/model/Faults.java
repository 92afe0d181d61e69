package dev.holdpoint.model;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import dev.holdpoint.api.CutShortException;
import dev.holdpoint.api.ModelException;
import dev.holdpoint.api.Text;
import dev.holdpoint.config.Scrubber;
import dev.holdpoint.config.Secret;
import dev.holdpoint.json.Json;
import java.io.IOException;
import java.io.InputStream;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.time.Instant;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.net.ssl.SSLException;
import org.apache.hc.client5.http.ConnectTimeoutException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Maps a provider's errors to {@link ModelException}s that are safe to show, and classifies them as transient or permanent.
 *
 * @param key the API key, which is redacted from the provider's messages
 */
record Faults(Optional<Secret> key) {
    static final String REJECTED = "model_rejected_request";
    static final String NOT_FOUND = "model_not_found";
    static final String AUTH = "model_auth";
    static final String LOADING = "model_loading";
    static final String IMAGE_REJECTED = "image_rejected";

    private static final Logger LOG = LoggerFactory.getLogger(Faults.class);
    private static final int MAX_ERROR_KB = 64;
    private static final int QUOTED_START = 120;
    private static final int QUOTED_END = 180;
    /** Azure reports its rate limit inside a stream, with no {@code retry-after}. */
    private static final Duration RATE_LIMIT_WAIT = Duration.ofSeconds(5);

    private static final Pattern TOKENS = Pattern.compile("eyJ[\\w.-]+|\\bsk-[\\w*.-]+|(?i:bearer) +\\S+");
    private static final Pattern OVERFLOW =
            words("context_length_exceeded|exceed_context_size|string_above_max_length|maximum (context|prompt) length"
                    + "|(prompt|input) is too long|exceeds? the (available )?context|input tokens exceed"
                    + "|token count.{0,40}exceeds the maximum|greater than the context length|context window exceeds"
                    + "|reduce the length of the messages|request too large for|exceeded model token limit");
    private static final Pattern IMAGE = words("image|\\bvision\\b|multi-?modal");
    private static final Pattern STILL_LOADING = words("loading model|model is (currently |still )?loading");
    private static final Pattern FLAGGED = words("invalid_prompt.*(flagged|polic)");
    private static final Pattern NO_QUOTA = words("insufficient_quota");
    private static final Pattern NO_ROLE = words("^PermissionDenied");
    private static final Pattern RATE_LIMIT = words("rate_limit|too_many_requests");
    private static final Pattern TOO_MANY_TOOLS = words("array_above_max_length.*\\btools\\b");
    /** Permanent errors that local model servers report with status 500. */
    private static final Pattern LASTING = words("too large to process|jinja|roles must alternate|not_supported_error");

    private static final Pattern INVALID = words("invalid_request|invalid_prompt|invalid_encrypted_content");

    static Pattern words(String regex) {
        return Pattern.compile(regex, Pattern.CASE_INSENSITIVE | Pattern.DOTALL);
    }

    /** Reads the body of an error. One that is too long to parse is replaced by a note that says so. */
    static String readError(InputStream body) throws IOException {
        String error = new String(body.readNBytes(MAX_ERROR_KB << 10), UTF_8);
        return body.read() < 0 ? error : Json.text("(not read, being over the limit of " + MAX_ERROR_KB + " KB)");
    }

    ModelException ofStatus(int status, Function<String, Optional<String>> headers, String body) {
        JsonNode error = errorIn(body);
        ProviderError cause = causeOf(status, error);
        String said = "The model's provider answered " + status + quote(error);
        ModelException fault = recognised(error, cause, said).orElseGet(() -> {
            if (status == 401 || status == 403) return refusedCredentials(error, cause);
            if (status == 429) return ModelException.passing("rate_limit_exceeded", said, retryAfter(headers));
            if (status == 404)
                return ModelException.lasting(NOT_FOUND, said + " Check the endpoint and the model's name.");
            return status == 408 || (status >= 500 && status != 501)
                    ? ModelException.passing("model_unavailable", said, retryAfter(headers))
                    : ModelException.lasting(REJECTED, said);
        });
        fault.initCause(cause);
        return fault;
    }

    /** An error that came inside a stream, after a 200. */
    ModelException ofEvent(JsonNode event) {
        JsonNode error = errorIn(event);
        ProviderError cause = causeOf(0, error);
        String said = "The model's provider reported an error in mid-reply" + quote(error);
        int code = error.path("code").asInt();
        ModelException fault = recognised(error, cause, said).orElseGet(() -> {
            if (code == 429 || cause.mentions(RATE_LIMIT))
                return ModelException.passing("rate_limit_exceeded", said, RATE_LIMIT_WAIT);
            return code == 400 || cause.mentions(INVALID)
                    ? ModelException.lasting(REJECTED, said)
                    : ModelException.passing("model_stream_broken", said, Duration.ZERO);
        });
        fault.initCause(cause);
        return fault;
    }

    /** Errors that providers report under varying statuses, so that only the message identifies them. */
    private static Optional<ModelException> recognised(JsonNode error, ProviderError cause, String said) {
        int status = cause.status();
        if (isFilter(error) || cause.mentions(FLAGGED))
            return lasting(
                    CutShortException.FILTERED,
                    "The model's content filter " + (status == 0 ? "stopped its reply." : "blocked the prompt."));
        if (status == 401 || status == 403) return Optional.empty();
        if (status == 413 || cause.mentions(OVERFLOW)) return lasting(ModelException.CONTEXT_LENGTH_EXCEEDED, said);
        if (cause.mentions(NO_QUOTA)) return lasting("insufficient_quota", said);
        if (status == 429 || cause.mentions(RATE_LIMIT)) return Optional.empty();
        if (cause.mentions(STILL_LOADING)) return Optional.of(ModelException.passing(LOADING, said, Duration.ZERO));
        if (cause.mentions(TOO_MANY_TOOLS))
            return lasting(REJECTED, said + " Offer the model fewer tools, with allowed_tools in the agent's file.");
        return cause.mentions(LASTING) ? lasting(REJECTED, said) : Optional.empty();
    }

    /** Reclassifies the error as a rejected image if its message says so. Call only for a request that held an image. */
    static ModelException aboutImages(ModelException fault) {
        if (!(fault.getCause() instanceof ProviderError cause)
                || !cause.mentions(IMAGE)
                || cause.status() > 501
                || !Set.of(REJECTED, NOT_FOUND, "model_unavailable", "model_stream_broken")
                        .contains(fault.code())) return fault;
        return ModelException.lasting(IMAGE_REJECTED, String.valueOf(fault.getMessage()));
    }

    private static Optional<ModelException> lasting(String code, String message) {
        return Optional.of(ModelException.lasting(code, message));
    }

    /** Omits the provider's message, which may quote the key or name the server's identity. */
    private ModelException refusedCredentials(JsonNode error, ProviderError cause) {
        String refused = "The model's provider refused this server's credentials (" + cause.status() + ").";
        if (!cause.mentions(NO_ROLE)) return ModelException.lasting(AUTH, refused);
        LOG.warn("Azure denied a model call{}", quote(error));
        return ModelException.lasting(
                AUTH,
                refused + " Its identity lacks a role: Foundry User on a project endpoint, or Cognitive Services"
                        + " OpenAI User on an account's. The server's log has Azure's words.");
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
        return errorIn(Json.parse(body).orElse(MissingNode.getInstance()));
    }

    /** Gemini wraps its error in an array, and a {@code response.failed} event nests it in the response. */
    private static JsonNode errorIn(JsonNode reply) {
        if (reply.isArray()) return errorIn(reply.path(0));
        if (reply.path("response").isObject()) return errorIn(reply.get("response"));
        return reply.hasNonNull("error") ? reply.get("error") : reply;
    }

    private static ProviderError causeOf(int status, JsonNode error) {
        return new ProviderError(
                status,
                String.join(
                        " ",
                        error.path("code").asText(""),
                        error.path("type").asText(""),
                        error.path("param").asText(""),
                        messageOf(error)));
    }

    /** A gateway puts the upstream provider's message in {@code metadata.raw}, and FastAPI servers use {@code detail}. */
    private static String messageOf(JsonNode error) {
        if (error.isTextual()) return error.asText();
        return Stream.of(error.path("message"), error.path("detail"), error.at("/metadata/raw"))
                .filter(part -> !part.isMissingNode() && !part.isNull())
                .map(part -> part.isTextual() ? part.asText() : part.toString())
                .collect(Collectors.joining(" "));
    }

    private static boolean isFilter(JsonNode error) {
        return error.path("code").asText().equals("content_filter")
                || Stream.of("innererror", "inner_error")
                        .anyMatch(inner ->
                                error.path(inner).path("code").asText().equals("ResponsibleAIPolicyViolation"));
    }

    /** Redacts secrets, and keeps both ends of a long message, since a chat template's error comes last. */
    private String quote(JsonNode error) {
        String said = messageOf(error);
        String safe = TOKENS.matcher(
                        key.map(Scrubber.NONE::and).orElse(Scrubber.NONE).scrub(said))
                .replaceAll("***")
                .replaceAll("\\p{Cntrl}+", " ");
        if (safe.codePointCount(0, safe.length()) > QUOTED_START + QUOTED_END)
            safe = Text.shorten(safe, QUOTED_START)
                    + safe.substring(safe.offsetByCodePoints(safe.length(), -QUOTED_END));
        return safe.isBlank() ? "." : ": \"" + safe + "\".";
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
