package dev.holdpoint.telemetry;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.azure.Tokens;
import dev.holdpoint.config.TelemetrySettings;
import dev.holdpoint.json.Json;
import io.opentelemetry.api.trace.SpanKind;
import io.opentelemetry.api.trace.StatusCode;
import io.opentelemetry.sdk.common.CompletableResultCode;
import io.opentelemetry.sdk.trace.data.SpanData;
import io.opentelemetry.sdk.trace.export.SpanExporter;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Collection;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Sends spans to Application Insights as dependencies, which is how Microsoft's exporters send internal and client spans. */
final class InsightsExporter implements SpanExporter {
    private static final Logger LOG = LoggerFactory.getLogger(InsightsExporter.class);

    private final TelemetrySettings.Insights target;
    private final String service;
    private final Ingestion ingestion;
    private final AtomicReference<Optional<String>> lastFault = new AtomicReference<>(Optional.empty());

    InsightsExporter(TelemetrySettings.Insights target, String service, Tokens tokens) {
        this.target = target;
        this.service = service;
        this.ingestion = new Ingestion(target, tokens, Thread::sleep);
    }

    /** Blocks the batch processor's own thread, which waits for each export in any case. */
    @Override
    public CompletableResultCode export(Collection<SpanData> spans) {
        try {
            Optional<String> fault = ingestion.deliver(
                    spans.stream().<JsonNode>map(this::envelope).toList());
            if (!fault.equals(lastFault.getAndSet(fault)))
                fault.ifPresent(
                        why -> LOG.warn("Application Insights {}, and spans are dropped until that changes.", why));
            return fault.isEmpty() ? CompletableResultCode.ofSuccess() : CompletableResultCode.ofFailure();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return CompletableResultCode.ofFailure();
        }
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
        ingestion.close();
        return CompletableResultCode.ofSuccess();
    }
}
