package dev.holdpoint.proxy;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.holdpoint.config.ProxySettings;
import java.io.IOException;
import java.net.Authenticator;
import java.net.InetSocketAddress;
import java.net.PasswordAuthentication;
import java.net.Proxy;
import java.net.ProxySelector;
import java.net.SocketAddress;
import java.net.URI;
import java.net.http.HttpRequest;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The JVM's default proxy selector, which every HTTP client asks for its route.
 *
 * <p>Proxy credentials are supplied in two ways. Apache's client and {@code URLConnection} answer a challenge through the
 * default {@link Authenticator}. The JDK's {@code HttpClient} ignores the default, and if given an authenticator turns a
 * server's plain 401 into an IOException, so its requests carry {@link #headers} instead. It sends those headers only to the
 * proxy.
 */
public final class Proxies extends ProxySelector {
    private final ProxySettings settings;
    private final Bypass bypass;
    private final ProxySelector fallback;

    Proxies(ProxySettings settings, ProxySelector fallback) {
        this.settings = settings;
        this.bypass = new Bypass(settings.direct());
        this.fallback = fallback;
    }

    /** Must be called before any HTTP client is built: clients keep the selector, and the JDK reads its tunnelling property once. */
    public static void install(ProxySettings settings) {
        if (settings.http().isEmpty() && settings.https().isEmpty()) return;
        var proxies = new Proxies(settings, ProxySelector.getDefault());
        ProxySelector.setDefault(proxies);
        if (proxies.servers().allMatch(server -> server.credentials().isEmpty())) return;
        // By default the JDK leaves Basic credentials out of a CONNECT.
        System.getProperties().putIfAbsent("jdk.http.auth.tunneling.disabledSchemes", "");
        Authenticator.setDefault(proxies.new ProxyAuthenticator());
    }

    /** Starts a request for the JDK's client, with the proxy's credentials if it needs them. */
    public static HttpRequest.Builder request(URI target) {
        return authorize(HttpRequest.newBuilder(target), target);
    }

    public static HttpRequest.Builder authorize(HttpRequest.Builder request, URI target) {
        headers(target).forEach(request::setHeader);
        return request;
    }

    /** Empty unless the target is reached through a proxy that has credentials. */
    public static Map<String, String> headers(URI target) {
        if (!(ProxySelector.getDefault() instanceof Proxies installed)) return Map.of();
        return installed
                .serverFor(target)
                .flatMap(ProxySettings.Server::credentials)
                .map(given -> (given.user() + ":" + given.password().reveal()).getBytes(UTF_8))
                .map(pair -> Map.of(
                        "Proxy-Authorization", "Basic " + Base64.getEncoder().encodeToString(pair)))
                .orElse(Map.of());
    }

    @Override
    public List<Proxy> select(URI target) {
        return serverFor(target)
                .map(server -> List.of(
                        new Proxy(Proxy.Type.HTTP, InetSocketAddress.createUnresolved(server.host(), server.port()))))
                .orElseGet(() -> fallback.select(target));
    }

    @Override
    public void connectFailed(URI target, SocketAddress proxy, IOException failure) {
        fallback.connectFailed(target, proxy, failure);
    }

    /** A proxy in the JVM's own properties wins, since it was set for this program and the variables may not be. */
    private Optional<ProxySettings.Server> serverFor(URI target) {
        String scheme = String.valueOf(target.getScheme()).toLowerCase(Locale.ROOT);
        Optional<ProxySettings.Server> server = switch (scheme) {
            case "http" -> settings.http();
            case "https" -> settings.https();
            default -> Optional.empty();
        };
        return server.filter(_ -> System.getProperty(scheme + ".proxyHost") == null && !bypass.covers(target));
    }

    private Stream<ProxySettings.Server> servers() {
        return Stream.concat(settings.https().stream(), settings.http().stream());
    }

    /** Gives a proxy's credentials to that proxy, and to no other host that asks. */
    private final class ProxyAuthenticator extends Authenticator {
        @Override
        protected @Nullable PasswordAuthentication getPasswordAuthentication() {
            return servers()
                    .filter(server ->
                            server.host().equalsIgnoreCase(getRequestingHost()) && server.port() == getRequestingPort())
                    .flatMap(server -> server.credentials().stream())
                    .map(given -> new PasswordAuthentication(
                            given.user(), given.password().reveal().toCharArray()))
                    .findFirst()
                    .orElse(null);
        }
    }
}
