package dev.holdpoint.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URI;
import java.net.URLDecoder;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * Where traces and logs go.
 *
 * @param recordsText whether spans hold what was said
 * @param foundryAgent {@code name:version} of the hosted agent that this server is
 */
public record TelemetrySettings(
        Optional<Otlp> otlp,
        Optional<Insights> insights,
        String service,
        boolean recordsText,
        Optional<String> foundryAgent,
        Optional<String> foundryProject,
        Optional<LogFormat> logFormat) {
    public enum LogFormat {
        TEXT,
        JSON,
        /** Text, and only what needs attention. */
        WARNINGS
    }

    public record Otlp(String url, Map<String, Secret> headers) {}

    /** Application Insights. */
    public record Insights(URI url, Secret key) {}

    public boolean traces() {
        return otlp.isPresent() || insights.isPresent();
    }

    static TelemetrySettings read(Environment env) {
        return new TelemetrySettings(
                env.url(Setting.OTEL_EXPORTER_OTLP_TRACES_ENDPOINT)
                        .map(URI::toString)
                        .or(() -> env.url(Setting.OTEL_EXPORTER_OTLP_ENDPOINT)
                                .map(base -> base.toString().replaceFirst("(/v1/traces)?/*$", "") + "/v1/traces"))
                        .map(url -> new Otlp(url, headers(env))),
                env.text(Setting.APPLICATIONINSIGHTS_CONNECTION_STRING).map(TelemetrySettings::insights),
                env.text(Setting.OTEL_SERVICE_NAME).orElse("holdpoint"),
                env.flag(Setting.OTEL_INSTRUMENTATION_GENAI_CAPTURE_MESSAGE_CONTENT),
                env.text(Setting.FOUNDRY_AGENT_NAME)
                        .map(name -> name + ":"
                                + env.text(Setting.FOUNDRY_AGENT_VERSION).orElse("1")),
                env.text(Setting.FOUNDRY_PROJECT_ARM_ID),
                env.choice(Setting.HOLDPOINT_LOG_FORMAT, LogFormat.class));
    }

    private static Map<String, Secret> headers(Environment env) {
        var headers = new HashMap<String, Secret>();
        for (String entry : env.list(Setting.OTEL_EXPORTER_OTLP_HEADERS)) {
            if (!entry.matches("[\\w-]+ *=([ -$&-~]|%\\p{XDigit}{2})+"))
                throw new SettingException(Setting.OTEL_EXPORTER_OTLP_HEADERS, "must be a list of name=value.");
            String[] sides = entry.split("=", 2);
            headers.put(
                    sides[0].strip(),
                    new Secret(URLDecoder.decode(sides[1].strip().replace("+", "%2B"), UTF_8)));
        }
        return headers;
    }

    private static Insights insights(String connectionString) {
        var parts = new TreeMap<String, String>(String.CASE_INSENSITIVE_ORDER);
        Arrays.stream(connectionString.split(";", -1))
                .map(part -> part.split("=", 2))
                .filter(sides -> sides.length == 2)
                .forEach(sides -> parts.put(sides[0].strip(), sides[1].strip()));
        String suffix = parts.get("EndpointSuffix");
        String base = parts.getOrDefault(
                "IngestionEndpoint", suffix == null ? "https://dc.services.visualstudio.com" : "https://dc." + suffix);
        return Optional.ofNullable(parts.get("InstrumentationKey"))
                .flatMap(key -> Environment.httpUrl(base.replaceFirst("/+$", "") + "/v2.1/track")
                        .map(url -> new Insights(url, new Secret(key))))
                .orElseThrow(() -> new SettingException(
                        Setting.APPLICATIONINSIGHTS_CONNECTION_STRING,
                        "must look like InstrumentationKey=...;IngestionEndpoint=https://..."));
    }
}
