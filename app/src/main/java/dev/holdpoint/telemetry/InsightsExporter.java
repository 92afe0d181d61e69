package dev.holdpoint.telemetry;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.config.TelemetrySettings;
import dev.holdpoint.json.Json;
import io.opentelemetry.api.trace.SpanKind;
import io.opentelemetry.api.trace.StatusCode;
import io.opentelemetry.sdk.common.CompletableResultCode;
import io.opentelemetry.sdk.trace.data.SpanData;
import io.opentelemetry.sdk.trace.export.SpanExporter;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Collection;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Sends spans to Application Insights as dependencies, which is how Microsoft's exporters send internal and client spans. */
final class InsightsExporter implements SpanExporter {
    private static final Logger LOG = LoggerFactory.getLogger(InsightsExporter.class);
    private static final Duration TIMEOUT = Duration.ofSeconds(10);

    private final TelemetrySettings.Insights target;
    private final String service;
    private final HttpClient client = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .connectTimeout(TIMEOUT)
            .build();
    private final AtomicBoolean failing = new AtomicBoolean();

    InsightsExporter(TelemetrySettings.Insights target, String service) {
        this.target = target;
        this.service = service;
    }

    @Override
    public CompletableResultCode export(Collection<SpanData> spans) {
        HttpRequest request = HttpRequest.newBuilder(target.url())
                .timeout(TIMEOUT)
                .header("Content-Type", "application/json")
                .POST(HttpRequest.BodyPublishers.ofByteArray(
                        Json.bytes(spans.stream().map(this::envelope).toList())))
                .build();
        var result = new CompletableResultCode();
        var _ = client.sendAsync(request, HttpResponse.BodyHandlers.discarding())
                .whenComplete((response, failure) -> {
                    boolean failed = failure != null || response.statusCode() != 200;
                    if (!failing.getAndSet(failed) && failed) {
                        LOG.warn(
                                "Application Insights {}, and spans are dropped until that changes.",
                                failure != null ? "did not answer" : "answered " + response.statusCode());
                    }
                    var _ = failed ? result.fail() : result.succeed();
                });
        return result;
    }

    private ObjectNode envelope(SpanData span) {
        ObjectNode envelope = Json.object()
                .put("name", "Microsoft.ApplicationInsights.RemoteDependency")
                .put(
                        "time",
                        Instant.EPOCH
                                .plusNanos(span.getStartEpochNanos())
                                .truncatedTo(ChronoUnit.MICROS)
                                .toString())
                .put("iKey", target.key().reveal());
        ObjectNode tags = envelope.putObject("tags")
                .put("ai.operation.id", span.getTraceId())
                .put("ai.cloud.role", service);
        if (span.getParentSpanContext().isValid()) tags.put("ai.operation.parentId", span.getParentSpanId());
        Duration time = Duration.ofNanos(span.getEndEpochNanos() - span.getStartEpochNanos());
        ObjectNode properties = envelope.putObject("data")
                .put("baseType", "RemoteDependencyData")
                .putObject("baseData")
                .put("ver", 2)
                .put("id", span.getSpanId())
                .put("name", span.getName())
                .put("type", span.getKind() == SpanKind.CLIENT ? "GenAI" : "InProc")
                .put(
                        "duration",
                        String.format(
                                Locale.ROOT,
                                "%d.%02d:%02d:%02d.%03d",
                                time.toDays(),
                                time.toHoursPart(),
                                time.toMinutesPart(),
                                time.toSecondsPart(),
                                time.toMillisPart()))
                .put("success", span.getStatus().getStatusCode() != StatusCode.ERROR)
                .put("resultCode", "0")
                .putObject("properties");
        span.getAttributes().forEach((key, value) -> properties.put(key.getKey(), value.toString()));
        return envelope;
    }

    @Override
    public CompletableResultCode flush() {
        return CompletableResultCode.ofSuccess();
    }

    @Override
    public CompletableResultCode shutdown() {
        client.shutdown();
        return CompletableResultCode.ofSuccess();
    }
}
