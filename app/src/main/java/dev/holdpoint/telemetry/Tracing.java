package dev.holdpoint.telemetry;

import dev.holdpoint.api.Agent;
import dev.holdpoint.config.TelemetrySettings;
import dev.holdpoint.engine.Observer;
import dev.holdpoint.run.ledger.ThreadView;
import io.opentelemetry.api.common.Attributes;
import io.opentelemetry.api.trace.Tracer;
import io.opentelemetry.exporter.otlp.http.trace.OtlpHttpSpanExporter;
import io.opentelemetry.sdk.resources.Resource;
import io.opentelemetry.sdk.trace.SdkTracerProvider;
import io.opentelemetry.sdk.trace.SdkTracerProviderBuilder;
import io.opentelemetry.sdk.trace.export.BatchSpanProcessor;
import io.opentelemetry.sdk.trace.export.SpanExporter;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** OpenTelemetry, set up to export where the settings say. */
final class Tracing implements AutoCloseable {
    private static final Duration BATCH_DELAY = Duration.ofSeconds(1);
    private static final int LAST_EXPORT_SECONDS = 3;

    private final TelemetrySettings settings;
    private final SdkTracerProvider provider;
    private final Tracer tracer;

    Tracing(TelemetrySettings settings, String version) {
        this.settings = settings;
        SdkTracerProviderBuilder builder = SdkTracerProvider.builder()
                .addResource(Resource.create(Attributes.builder()
                        .put("service.name", settings.service())
                        .put("service.version", version)
                        .build()));
        Stream.<SpanExporter>concat(
                        settings.otlp().stream().map(Tracing::otlp),
                        settings.insights().stream()
                                .map(insights -> new InsightsExporter(insights, settings.service())))
                .forEach(exporter -> builder.addSpanProcessor(BatchSpanProcessor.builder(exporter)
                        .setScheduleDelay(BATCH_DELAY)
                        .build()));
        this.provider = builder.build();
        this.tracer = provider.get("dev.holdpoint", version);
    }

    private static SpanExporter otlp(TelemetrySettings.Otlp otlp) {
        var exporter = OtlpHttpSpanExporter.builder().setEndpoint(otlp.url());
        otlp.headers().forEach((name, value) -> exporter.addHeader(name, value.reveal()));
        return exporter.build();
    }

    Observer.Pass begin(ThreadView thread, Agent agent, String model) {
        return new TracedPass(tracer, settings, thread, agent, model);
    }

    void flush() {
        provider.forceFlush().join(LAST_EXPORT_SECONDS, TimeUnit.SECONDS);
    }

    @Override
    public void close() {
        provider.shutdown().join(LAST_EXPORT_SECONDS, TimeUnit.SECONDS);
    }
}
