package dev.holdpoint.config;

import java.net.URI;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * Where traces and logs go.
 *
 * @param otlp the collector's address for traces
 * @param sdkVariables the {@code OTEL_*} variables, which configure the OpenTelemetry SDK
 * @param recordsText whether spans hold what was said
 * @param foundryAgent the hosted agent that this server is
 * @param warnings about values that were ignored
 */
public record TelemetrySettings(
        Optional<String> otlp,
        Map<String, Secret> sdkVariables,
        Optional<Insights> insights,
        String service,
        boolean recordsText,
        Optional<FoundryAgent> foundryAgent,
        Optional<String> foundryProject,
        Optional<LogFormat> logFormat,
        List<String> warnings) {
    private static final List<String> CAPTURING = List.of("true", "span_only", "span_and_event");
    private static final List<String> NOT_CAPTURING = List.of("false", "no_content", "event_only");

    public enum LogFormat {
        TEXT,
        JSON,
        /** Text, and only what needs attention. */
        WARNINGS
    }

    /** Application Insights. With an {@code entraScope}, requests carry a token for it. */
    public record Insights(URI url, Secret key, Optional<String> entraScope) {}

    public record FoundryAgent(String name, String version) {
        public String id() {
            return name + ":" + version;
        }
    }

    public boolean traces() {
        return otlp.isPresent() || insights.isPresent();
    }

    static TelemetrySettings read(Environment env) {
        var warnings = new ArrayList<String>();
        boolean entra = isOn(env, Setting.APPLICATIONINSIGHTS_AUTH_MODE, List.of("entra"), List.of(), warnings);
        boolean recordsText = isOn(
                env, Setting.OTEL_INSTRUMENTATION_GENAI_CAPTURE_MESSAGE_CONTENT, CAPTURING, NOT_CAPTURING, warnings);
        Optional<String> otlp = env.url(Setting.OTEL_EXPORTER_OTLP_TRACES_ENDPOINT)
                .map(URI::toString)
                .or(() -> env.url(Setting.OTEL_EXPORTER_OTLP_ENDPOINT)
                        .map(base -> base.toString().replaceFirst("(/v1/traces)?/*$", "") + "/v1/traces"));
        Map<String, Secret> sdkVariables = new HashMap<>(env.startingWith("OTEL_"));
        if (otlp.isPresent()) {
            for (String name : List.of(Setting.OTEL_EXPORTER_OTLP_HEADERS.name(), "OTEL_EXPORTER_OTLP_TRACES_HEADERS"))
                sdkVariables.computeIfPresent(name, TelemetrySettings::checkedHeaders);
        }
        return new TelemetrySettings(
                otlp,
                sdkVariables,
                env.text(Setting.APPLICATIONINSIGHTS_CONNECTION_STRING).map(text -> insights(text, entra)),
                env.text(Setting.OTEL_SERVICE_NAME).orElse("holdpoint"),
                recordsText,
                env.text(Setting.FOUNDRY_AGENT_NAME)
                        .map(name -> new FoundryAgent(
                                name, env.text(Setting.FOUNDRY_AGENT_VERSION).orElse("1"))),
                env.text(Setting.FOUNDRY_PROJECT_ARM_ID),
                env.choice(Setting.HOLDPOINT_LOG_FORMAT, LogFormat.class),
                List.copyOf(warnings));
    }

    /** Other programs share these variables and may accept more values, so an unknown value means off, with a warning. */
    private static boolean isOn(
            Environment env, Setting setting, List<String> on, List<String> off, List<String> warnings) {
        Optional<String> value = env.text(setting).map(text -> text.toLowerCase(Locale.ROOT));
        if (value.isEmpty() || off.contains(value.get())) return false;
        if (on.contains(value.get())) return true;
        warnings.add(
                setting + " has an unknown value, and is ignored. To turn it on, set it to " + on.getFirst() + ".");
        return false;
    }

    /** The SDK would quote a malformed list in its error, and would decode the plus signs of a base64 key as spaces. */
    private static Secret checkedHeaders(String name, Secret list) {
        for (String entry : list.reveal().split(",", -1)) {
            if (!entry.strip().matches("([\\w-]+ *=([ -$&-~]|%\\p{XDigit}{2})+)?"))
                throw new SettingException(name + " must be a list of name=value.");
        }
        return new Secret(list.reveal().replace("+", "%2B"));
    }

    private static Insights insights(String connectionString, boolean entra) {
        var parts = new TreeMap<String, String>(String.CASE_INSENSITIVE_ORDER);
        Arrays.stream(connectionString.split(";", -1))
                .map(part -> part.split("=", 2))
                .filter(sides -> sides.length == 2)
                .forEach(sides -> parts.put(sides[0].strip(), sides[1].strip()));
        String suffix = parts.get("EndpointSuffix");
        String base = parts.getOrDefault(
                "IngestionEndpoint", suffix == null ? "https://dc.services.visualstudio.com" : "https://dc." + suffix);
        // The audience ends in a slash, so the scope has a double slash on purpose.
        Optional<String> scope = entra
                ? Optional.of(parts.getOrDefault("AADAudience", "https://monitor.azure.com/") + "/.default")
                : Optional.empty();
        Insights insights = Optional.ofNullable(parts.get("InstrumentationKey"))
                .flatMap(key -> Environment.httpUrl(base.replaceFirst("/+$", "") + "/v2.1/track")
                        .map(url -> new Insights(url, new Secret(key), scope)))
                .orElseThrow(() -> new SettingException(
                        Setting.APPLICATIONINSIGHTS_CONNECTION_STRING,
                        "must look like InstrumentationKey=...;IngestionEndpoint=https://..."));
        if (entra && !Environment.isProtected(insights.url())) {
            throw new SettingException(
                    Setting.APPLICATIONINSIGHTS_AUTH_MODE,
                    "is entra, which sends a token, so the IngestionEndpoint must start with https://.");
        }
        return insights;
    }
}
