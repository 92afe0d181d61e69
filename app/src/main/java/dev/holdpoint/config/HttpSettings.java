package dev.holdpoint.config;

import java.net.InetAddress;
import java.net.URI;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * How the server listens.
 *
 * @param origins the origins that CORS allows, or "*"
 */
public record HttpSettings(
        InetAddress host, int port, int maxBody, Set<String> origins, Duration heartbeat, Optional<URI> publicUrl) {
    /** The server's public URL with no trailing slash, for links made outside a request. An empty string if unknown. */
    public String address() {
        return publicUrl
                .map(url -> url.toString().replaceFirst("/+$", ""))
                .orElse(host.isLoopbackAddress() && port != 0 ? "http://localhost:" + port : "");
    }

    static HttpSettings read(Environment env) {
        return new HttpSettings(
                host(env),
                env.number(Setting.PORT, 8088, 0, 65_535),
                env.size(Setting.HOLDPOINT_MAX_BODY).orElse(20 << 20),
                env.list(Setting.HOLDPOINT_CORS_ORIGINS).stream()
                        .map(origin -> origin(env, origin))
                        .collect(Collectors.toUnmodifiableSet()),
                heartbeat(env),
                env.url(Setting.HOLDPOINT_PUBLIC_URL));
    }

    /** Foundry defines this variable: a bare number is seconds, and 0 is off. The default is under common proxies' idle timeouts. */
    private static Duration heartbeat(Environment env) {
        Setting setting = Setting.SSE_KEEPALIVE_INTERVAL;
        Duration given = env.text(setting)
                .filter(text -> text.matches("\\d{1,6}"))
                .map(text -> Duration.ofSeconds(Long.parseLong(text)))
                .or(() -> env.duration(setting, Duration.ofMillis(10)))
                .orElse(Duration.ofSeconds(15));
        return given.isZero() ? Duration.ofDays(365) : given;
    }

    @SuppressWarnings("AddressSelection") // The server listens on one address.
    private static InetAddress host(Environment env) {
        try {
            return InetAddress.getByName(env.text(Setting.HOLDPOINT_HOST)
                    .orElse(env.text(Setting.FOUNDRY_HOSTING_ENVIRONMENT).isPresent() ? "0.0.0.0" : "127.0.0.1"));
        } catch (UnknownHostException e) {
            throw env.wrong(Setting.HOLDPOINT_HOST, "an address of this machine, such as 127.0.0.1 or 0.0.0.0");
        }
    }

    private static String origin(Environment env, String written) {
        if (written.equals("*")) return written;
        return Environment.httpUrl(written)
                .map(url -> (url.getScheme() + "://" + url.getRawAuthority()).toLowerCase(Locale.ROOT))
                .orElseThrow(() ->
                        env.wrong(Setting.HOLDPOINT_CORS_ORIGINS, "a list of origins such as https://app.example.com"));
    }
}
