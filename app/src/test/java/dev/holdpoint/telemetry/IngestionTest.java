package dev.holdpoint.telemetry;

import static dev.holdpoint.rig.Api.json;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpExchange;
import dev.holdpoint.config.Secret;
import dev.holdpoint.config.TelemetrySettings;
import dev.holdpoint.rig.FakeEntra;
import dev.holdpoint.rig.Loopback;
import dev.holdpoint.rig.Receiver;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class IngestionTest {
    private record Answer(int status, Map<String, String> headers, String body) {
        Answer(int status) {
            this(status, Map.of(), "");
        }
    }

    private final Queue<Answer> answers = new ConcurrentLinkedQueue<>();
    private final List<String> requests = new CopyOnWriteArrayList<>();
    private final List<Duration> waits = new ArrayList<>();
    private final FakeEntra entra = new FakeEntra(InstantSource.system());

    @AutoClose
    private final Loopback service = new Loopback(this::serve);

    @AutoClose
    private final Ingestion ingestion = new Ingestion(
            new TelemetrySettings.Insights(URI.create(service.url() + "/track"), new Secret("k"), Optional.of("scope")),
            entra.tokens(),
            waits::add);

    private void serve(HttpExchange exchange) throws IOException {
        requests.add(exchange.getRequestURI() + " "
                + new String(exchange.getRequestBody().readAllBytes(), UTF_8));
        Answer answer = answers.isEmpty() ? new Answer(200) : answers.remove();
        answer.headers().forEach(exchange.getResponseHeaders()::add);
        exchange.sendResponseHeaders(answer.status(), 0);
        exchange.getResponseBody().write(answer.body().getBytes(UTF_8));
        exchange.close();
    }

    private Optional<String> deliver(Answer... next) throws InterruptedException {
        answers.addAll(List.of(next));
        return ingestion.deliver(json("[1, 2, 3]").valueStream().toList());
    }

    private static Answer redirect(int status, String to) {
        return new Answer(status, Map.of("Location", to), "");
    }

    @Test
    void aRedirectIsFollowedAndRemembered() throws InterruptedException {
        assertThat(deliver(redirect(307, service.url() + "/a"), redirect(308, service.url() + "/b")))
                .isEmpty();
        assertThat(deliver()).isEmpty();
        assertThat(requests).containsExactly("/track [1,2,3]", "/a [1,2,3]", "/b [1,2,3]", "/b [1,2,3]");
    }

    @Test
    void nothingFollowsARedirectToAnotherOriginOrRoundInCircles() throws InterruptedException {
        try (var other = new Receiver()) {
            assertThat(deliver(redirect(308, other.url())).orElseThrow()).contains("not trusted");
            assertThat(deliver()).isEmpty();
            assertThat(other.received()).isEmpty();
        }
        answers.addAll(Collections.nCopies(20, redirect(307, service.url() + "/track")));
        assertThat(deliver().orElseThrow()).contains("more than 10 times");
    }

    @ParameterizedTest
    @CsvSource({
        "https://b.in.applicationinsights.azure.com/v2.1/track, true",
        "https://B.in.ApplicationInsights.azure.com:443/, true",
        "http://b.in.applicationinsights.azure.com/, false",
        "http://a.in.applicationinsights.azure.com/, false",
        "https://b.in.applicationinsights.azure.com:8443/, false",
        "https://b.in.applicationinsights.azure.cn/, false",
        "https://notapplicationinsights.azure.com/, false",
        "https://b.applicationinsights.azure.com.example.test/, false"
    })
    void anotherHostIsTrustedOnlyWithinTheSameDomainOfAzureMonitor(URI to, boolean trusted) {
        assertThat(Ingestion.isTrusted(URI.create("https://a.in.applicationinsights.azure.com/v2.1/track"), to))
                .isEqualTo(trusted);
        assertThat(Ingestion.isTrusted(URI.create("https://collector.example.test/"), to))
                .isFalse();
    }

    @ParameterizedTest
    @CsvSource({"401,3", "403,3", "408,3", "429,3", "500,3", "502,3", "503,3", "504,3", "400,1", "402,1", "439,1"})
    void onlyWhatMayPassIsTriedAgainAndWithinAFlush(int status, int attempts) throws InterruptedException {
        answers.addAll(Collections.nCopies(5, new Answer(status)));
        assertThat(deliver().orElseThrow()).contains("answered " + status);
        assertThat(requests).hasSize(attempts);
        assertThat(waits.stream().reduce(Duration.ZERO, Duration::plus)).isLessThan(Duration.ofSeconds(3));
    }

    @Test
    void retryAfterIsObeyed() throws InterruptedException {
        assertThat(deliver(new Answer(429, Map.of("Retry-After", "2"), ""))).isEmpty();
        assertThat(deliver(new Answer(429, Map.of("Retry-After", "600"), ""))).isPresent();
        assertThat(waits).containsExactly(Duration.ofSeconds(2));
    }

    @Test
    void ofAPartlyTakenBatchOnlyWhatMayPassIsSentAgain() throws InterruptedException {
        String errors = json("{'errors': [{'index': 0, 'statusCode': 400}, {'index': 2, 'statusCode': 503}]}")
                .toString();
        assertThat(deliver(new Answer(206, Map.of(), errors)).orElseThrow()).contains("part of a batch", "400");
        assertThat(deliver(new Answer(206, Map.of(), errors.replace("400", "429"))))
                .isEmpty();
        assertThat(requests).containsExactly("/track [1,2,3]", "/track [3]", "/track [1,2,3]", "/track [1,3]");
    }

    @Test
    void withNoTokenNothingIsSent() throws InterruptedException {
        entra.goDown();
        assertThat(deliver().orElseThrow())
                .contains("Signing in to Entra failed")
                .doesNotContain("hunter2");
        assertThat(requests).isEmpty();
    }
}
