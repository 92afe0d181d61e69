package dev.holdpoint.telemetry;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.azure.Tokens;
import dev.holdpoint.config.Environment;
import dev.holdpoint.config.TelemetrySettings;
import dev.holdpoint.json.Json;
import dev.holdpoint.proxy.BoundedReplies;
import dev.holdpoint.proxy.HttpClients;
import dev.holdpoint.proxy.Proxies;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpTimeoutException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;

/** Delivers batches to Application Insights' ingestion endpoint, following redirects and retrying transient errors. */
final class Ingestion implements AutoCloseable {
    private static final Duration TIMEOUT = Duration.ofSeconds(10);
    /** The total must fit within the flush at the end of a turn under Foundry. */
    private static final List<Duration> BACKOFF = List.of(Duration.ofMillis(200), Duration.ofMillis(600));
    /** A longer Retry-After drops the batch, since new spans queue up behind a waiting batch. */
    private static final Duration MAX_RETRY_AFTER = Duration.ofSeconds(10);

    private static final int MAX_REDIRECTS = 10;
    private static final int MAX_REPLY_MB = 1;
    private static final Set<Integer> RETRYABLE = Set.of(401, 403, 408, 429, 500, 502, 503, 504);
    /** The domains within which Microsoft's own exporters follow a redirect. */
    private static final List<String> TRUSTED_DOMAINS = List.of(
            ".applicationinsights.azure.com",
            ".applicationinsights.azure.us",
            ".applicationinsights.azure.cn",
            ".monitor.azure.com",
            ".monitor.azure.us",
            ".monitor.azure.cn",
            ".services.visualstudio.com");

    private final TelemetrySettings.Insights target;
    private final Tokens tokens;
    private final Sleeper sleeper;
    private final HttpClient client =
            HttpClients.builder().connectTimeout(TIMEOUT).build();
    private volatile URI url;

    interface Sleeper {
        void sleep(Duration duration) throws InterruptedException;
    }

    /** The items that one request left undelivered. {@code fault} completes a sentence that starts "Application Insights". */
    private record Attempt(List<JsonNode> retryable, boolean dropped, String fault, Duration retryAfter) {
        static Attempt failed(List<JsonNode> items, boolean retry, String fault, Duration retryAfter) {
            return new Attempt(retry ? items : List.of(), !retry, fault, retryAfter);
        }
    }

    Ingestion(TelemetrySettings.Insights target, Tokens tokens, Sleeper sleeper) {
        this.target = target;
        this.tokens = tokens;
        this.sleeper = sleeper;
        this.url = target.url();
    }

    /** Returns why some items were dropped, or empty if all were taken. */
    Optional<String> deliver(List<JsonNode> items) throws InterruptedException {
        Optional<String> fault = Optional.empty();
        List<JsonNode> pending = items;
        for (int retries = 0; ; retries++) {
            Attempt attempt = attempt(pending);
            if (attempt.dropped()) fault = Optional.of(attempt.fault());
            pending = attempt.retryable();
            if (pending.isEmpty()) return fault;
            if (retries == BACKOFF.size() || attempt.retryAfter().compareTo(MAX_RETRY_AFTER) > 0)
                return Optional.of(attempt.fault());
            sleeper.sleep(attempt.retryAfter().isPositive() ? attempt.retryAfter() : BACKOFF.get(retries));
        }
    }

    private Attempt attempt(List<JsonNode> items) throws InterruptedException {
        try {
            for (int redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
                BoundedReplies.Reply response = post(items);
                if (response.status() != 307 && response.status() != 308) return read(response, items);
                Optional<URI> next = response.headers().firstValue("Location").flatMap(Environment::httpUrl);
                if (next.isEmpty() || !isTrusted(url, next.get())) {
                    String fault = "redirected to " + next.map(URI::getHost).orElse("an address")
                            + ", which is not trusted (check IngestionEndpoint in APPLICATIONINSIGHTS_CONNECTION_STRING)";
                    return Attempt.failed(items, false, fault, Duration.ZERO);
                }
                url = next.get();
            }
            url = target.url();
            return Attempt.failed(items, false, "redirected more than " + MAX_REDIRECTS + " times", Duration.ZERO);
        } catch (IOException e) {
            // The redirect's host may be gone, so start again at the configured host, which redirects anew.
            url = target.url();
            return Attempt.failed(
                    items,
                    !(e instanceof HttpTimeoutException),
                    "did not answer (" + BoundedReplies.describe(e) + ")",
                    Duration.ZERO);
        } catch (Tokens.SignInException e) {
            return Attempt.failed(items, false, "needs a token (" + e.getMessage() + ")", Duration.ZERO);
        }
    }

    private BoundedReplies.Reply post(List<JsonNode> items) throws IOException, InterruptedException {
        HttpRequest.Builder request = Proxies.request(url)
                .header("Content-Type", "application/json")
                .POST(HttpRequest.BodyPublishers.ofByteArray(Json.bytes(items)));
        target.entraScope().ifPresent(scope -> request.header("Authorization", "Bearer " + tokens.bearer(scope)));
        return BoundedReplies.send(client, request.build(), MAX_REPLY_MB, TIMEOUT);
    }

    /** Allows a redirect only within one origin or Azure Monitor domain, since requests hold the instrumentation key or a token. */
    static boolean isTrusted(URI from, URI to) {
        if (from.getScheme().equalsIgnoreCase(to.getScheme())
                && from.getRawAuthority().equalsIgnoreCase(to.getRawAuthority())) return true;
        return "https".equalsIgnoreCase(to.getScheme())
                && (to.getPort() == -1 || to.getPort() == 443)
                && TRUSTED_DOMAINS.stream().anyMatch(domain -> isIn(from, domain) && isIn(to, domain));
    }

    private static boolean isIn(URI url, String domain) {
        return url.getHost().toLowerCase(Locale.ROOT).endsWith(domain);
    }

    private Attempt read(BoundedReplies.Reply response, List<JsonNode> items) {
        int status = response.status();
        Duration retryAfter = response.headers()
                .firstValue("Retry-After")
                .filter(value -> value.matches("\\d{1,9}"))
                .map(seconds -> Duration.ofSeconds(Long.parseLong(seconds)))
                .orElse(Duration.ZERO);
        if (status == 200) return new Attempt(List.of(), false, "", Duration.ZERO);
        if (status != 206)
            return Attempt.failed(items, RETRYABLE.contains(status), "answered " + status + remedy(status), retryAfter);

        // An error's message is left out, as it may quote the item.
        JsonNode errors = Json.parse(response.body()).orElseGet(Json::object).path("errors");
        var retryable = new ArrayList<JsonNode>();
        for (JsonNode error : errors) {
            int index = error.path("index").asInt(-1);
            if (RETRYABLE.contains(error.path("statusCode").asInt()) && index >= 0 && index < items.size())
                retryable.add(items.get(index));
        }
        List<Integer> statuses = errors.valueStream()
                .map(error -> error.path("statusCode").asInt())
                .distinct()
                .toList();
        return new Attempt(
                retryable,
                errors.isEmpty() || retryable.size() < errors.size(),
                "refused part of a batch with " + statuses,
                retryAfter);
    }

    private String remedy(int status) {
        return switch (status) {
            case 401, 403 ->
                target.entraScope().isPresent()
                        ? " (give this server's identity the role Monitoring Metrics Publisher)"
                        : " (if its local authentication is off, set APPLICATIONINSIGHTS_AUTH_MODE=entra)";
            case 402, 439 -> " (its daily cap is reached)";
            default -> "";
        };
    }

    @Override
    public void close() {
        client.shutdown();
    }
}
