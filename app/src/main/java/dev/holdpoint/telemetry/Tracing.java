package dev.holdpoint.telemetry;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Text;
import dev.holdpoint.azure.Tokens;
import dev.holdpoint.config.Scrubber;
import dev.holdpoint.config.SettingException;
import dev.holdpoint.config.TelemetrySettings;
import dev.holdpoint.proxy.Proxies;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.worker.Observer;
import io.opentelemetry.api.trace.Tracer;
import io.opentelemetry.exporter.otlp.http.trace.OtlpHttpSpanExporter;
import io.opentelemetry.exporter.otlp.http.trace.OtlpHttpSpanExporterBuilder;
import io.opentelemetry.sdk.autoconfigure.AutoConfiguredOpenTelemetrySdk;
import io.opentelemetry.sdk.autoconfigure.spi.ConfigProperties;
import io.opentelemetry.sdk.autoconfigure.spi.ConfigurationException;
import io.opentelemetry.sdk.trace.SdkTracerProvider;
import io.opentelemetry.sdk.trace.export.BatchSpanProcessor;
import io.opentelemetry.sdk.trace.export.SpanExporter;
import java.net.URI;
import java.net.URLDecoder;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.time.Duration;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.logging.Filter;
import java.util.logging.Logger;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;

/** Exports spans through an OpenTelemetry SDK of its own, which the standard {@code OTEL_*} variables configure. */
final class Tracing implements AutoCloseable {
    private static final Duration BATCH_DELAY = Duration.ofSeconds(1);
    private static final int LAST_EXPORT_SECONDS = 3;
    private static final int MAX_LOGGED_LENGTH = 1_000;

    private final TelemetrySettings settings;
    /** Held because the JDK keeps a logger, and so its filter, only weakly. */
    private final Logger exporterLog = Logger.getLogger("io.opentelemetry.exporter.otlp.internal.HttpExporter");

    private final SdkTracerProvider provider;
    private final Tracer tracer;

    Tracing(TelemetrySettings settings, String version, Tokens tokens) {
        this.settings = settings;
        var sdk = AutoConfiguredOpenTelemetrySdk.builder()
                .disableShutdownHook()
                .addPropertiesSupplier(() -> Map.of("otel.bsp.schedule.delay", BATCH_DELAY.toMillis() + "ms"))
                .addPropertiesCustomizer(_ -> properties(settings))
                .addResourceCustomizer((resource, _) ->
                        resource.toBuilder().put("service.version", version).build())
                .addSpanExporterCustomizer(this::withNetworkSettings);
        settings.insights()
                .map(insights -> new InsightsExporter(insights, settings.service(), tokens))
                .ifPresent(exporter -> sdk.addTracerProviderCustomizer(
                        (builder, _) -> builder.addSpanProcessor(BatchSpanProcessor.builder(exporter)
                                .setScheduleDelay(BATCH_DELAY)
                                .build())));
        try {
            this.provider = sdk.build().getOpenTelemetrySdk().getSdkTracerProvider();
        } catch (ConfigurationException e) {
            throw new SettingException("An OTEL_* setting is not valid. " + e.getMessage()
                    + (e.getCause() == null ? "" : ": " + e.getCause().getMessage()));
        }
        this.tracer = provider.get("dev.holdpoint", version);
    }

    /**
     * The variables under the SDK's property names. Those that select a component are overridden: a platform may set them
     * for other programs, and the SDK would fail on a component that is not in the jar.
     */
    private static Map<String, String> properties(TelemetrySettings settings) {
        var properties = new HashMap<String, String>();
        settings.sdkVariables()
                .forEach((name, value) ->
                        properties.put(name.toLowerCase(Locale.ROOT).replace('_', '.'), value.reveal()));
        // The SDK rejects an endpoint with a query, so it gets a placeholder, which withNetworkSettings replaces.
        properties.put("otel.exporter.otlp.traces.endpoint", "http://localhost");
        properties.putAll(Map.of(
                "otel.service.name", settings.service(),
                "otel.traces.exporter", settings.otlp().isPresent() ? "otlp" : "none",
                "otel.exporter.otlp.traces.protocol", "http/protobuf",
                "otel.metrics.exporter", "none",
                "otel.logs.exporter", "none",
                "otel.propagators", "none",
                "otel.config.file", ""));
        return properties;
    }

    /** Rebuilds the OTLP exporter with its endpoint, the proxy's credentials and, by default, the JVM's TLS context. */
    private SpanExporter withNetworkSettings(SpanExporter configured, ConfigProperties properties) {
        if (!(configured instanceof OtlpHttpSpanExporter otlp)) return configured;
        try (otlp) {
            String url = settings.otlp().orElseThrow();
            OtlpHttpSpanExporterBuilder exporter = otlp.toBuilder().setEndpoint(url);
            scrubExporterLog(secretsOf(URI.create(url), properties));
            Proxies.headers(URI.create(url)).forEach(exporter::addHeader);
            if (Stream.of("certificate", "traces.certificate", "client.key", "traces.client.key")
                    .allMatch(name -> properties
                            .getString("otel.exporter.otlp." + name, "")
                            .isEmpty())) useDefaultTlsContext(exporter);
            return exporter.build();
        }
    }

    /** The values of the headers and the query that the collector is sent. */
    private static Scrubber secretsOf(URI url, ConfigProperties properties) {
        Stream<String> headers = Stream.of("otel.exporter.otlp.headers", "otel.exporter.otlp.traces.headers")
                .flatMap(name -> properties.getMap(name).values().stream());
        Stream<String> query = Stream.ofNullable(url.getRawQuery())
                .flatMap(Pattern.compile("&")::splitAsStream)
                .map(pair -> pair.substring(pair.indexOf('=') + 1).replace("+", "%2B"));
        return Scrubber.NONE
                .andPossible(Stream.concat(headers, query)
                        .map(value -> URLDecoder.decode(value, UTF_8))
                        .toList())
                .andPossible(Proxies.headers(url).values());
    }

    /** The exporter logs a collector's error whole. The filter stays after a close, since an export may end later. */
    private void scrubExporterLog(Scrubber secrets) {
        synchronized (exporterLog) {
            Filter earlier = exporterLog.getFilter();
            exporterLog.setFilter(entry -> {
                entry.setMessage(secrets.scrub(entry.getMessage()));
                // The filters of all servers in this JVM scrub before the first one cuts.
                if (earlier != null) return earlier.isLoggable(entry);
                entry.setMessage(Text.shorten(entry.getMessage(), MAX_LOGGED_LENGTH));
                return true;
            });
        }
    }

    /**
     * By default the exporter makes its own TLS context, without the authorities of SSL_CERT_FILE. Its API requires a
     * trust manager too, which the JDK's sender does not use.
     */
    private static void useDefaultTlsContext(OtlpHttpSpanExporterBuilder exporter) {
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
