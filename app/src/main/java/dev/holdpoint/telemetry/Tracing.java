package dev.holdpoint.telemetry;

import dev.holdpoint.api.Agent;
import dev.holdpoint.azure.Tokens;
import dev.holdpoint.config.TelemetrySettings;
import dev.holdpoint.proxy.Proxies;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.worker.Observer;
import io.opentelemetry.api.common.Attributes;
import io.opentelemetry.api.trace.Tracer;
import io.opentelemetry.exporter.otlp.http.trace.OtlpHttpSpanExporter;
import io.opentelemetry.exporter.otlp.http.trace.OtlpHttpSpanExporterBuilder;
import io.opentelemetry.sdk.resources.Resource;
import io.opentelemetry.sdk.trace.SdkTracerProvider;
import io.opentelemetry.sdk.trace.SdkTracerProviderBuilder;
import io.opentelemetry.sdk.trace.export.BatchSpanProcessor;
import io.opentelemetry.sdk.trace.export.SpanExporter;
import java.net.URI;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;

/** OpenTelemetry, set up to export where the settings say. */
final class Tracing implements AutoCloseable {
    private static final Duration BATCH_DELAY = Duration.ofSeconds(1);
    private static final int LAST_EXPORT_SECONDS = 3;

    private final TelemetrySettings settings;
    private final SdkTracerProvider provider;
    private final Tracer tracer;

    Tracing(TelemetrySettings settings, String version, Tokens tokens) {
        this.settings = settings;
        SdkTracerProviderBuilder builder = SdkTracerProvider.builder()
                .addResource(Resource.create(Attributes.builder()
                        .put("service.name", settings.service())
                        .put("service.version", version)
                        .build()));
        Stream.<SpanExporter>concat(
                        settings.otlp().stream().map(Tracing::otlp),
                        settings.insights().stream()
                                .map(insights -> new InsightsExporter(insights, settings.service(), tokens)))
                .forEach(exporter -> builder.addSpanProcessor(BatchSpanProcessor.builder(exporter)
                        .setScheduleDelay(BATCH_DELAY)
                        .build()));
        this.provider = builder.build();
        this.tracer = provider.get("dev.holdpoint", version);
    }

    private static SpanExporter otlp(TelemetrySettings.Otlp otlp) {
        var exporter = OtlpHttpSpanExporter.builder().setEndpoint(otlp.url());
        otlp.headers().forEach((name, value) -> exporter.addHeader(name, value.reveal()));
        Proxies.headers(URI.create(otlp.url())).forEach(exporter::addHeader);
        trustAsOtherClientsDo(exporter);
        return exporter.build();
    }

    /**
     * Left alone, the exporter makes a TLS context of its own, without the authorities of SSL_CERT_FILE. Its API demands a
     * trust manager too, which the JDK's sender does not use.
     */
    private static void trustAsOtherClientsDo(OtlpHttpSpanExporterBuilder exporter) {
        try {
            TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
            trust.init((KeyStore) null);
            exporter.setSslContext(SSLContext.getDefault(), (X509TrustManager) trust.getTrustManagers()[0]);
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("This JVM has no default TLS context.", e);
        }
    }

    Observer.TurnObserver begin(ThreadView thread, Agent agent, String model) {
        return new TracedTurn(tracer, settings, thread, agent, model);
    }

    void flush() {
        provider.forceFlush().join(LAST_EXPORT_SECONDS, TimeUnit.SECONDS);
    }

    @Override
    public void close() {
        provider.shutdown().join(LAST_EXPORT_SECONDS, TimeUnit.SECONDS);
    }
}
