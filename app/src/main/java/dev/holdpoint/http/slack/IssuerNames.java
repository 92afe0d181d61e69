package dev.holdpoint.http.slack;

import dev.holdpoint.json.Json;
import dev.holdpoint.proxy.BoundedReplies;
import dev.holdpoint.proxy.HttpClients;
import dev.holdpoint.proxy.Proxies;
import dev.holdpoint.thread.RequestException;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Finds how an issuer spells itself in its tokens. The settings may differ from that by a final slash, and a principal
 * that differed would let one person vote twice.
 */
final class IssuerNames {
    private static final Duration TIMEOUT = Duration.ofSeconds(2);

    private final Map<String, String> known = new ConcurrentHashMap<>();

    /** {@code address} is a configured issuer's, with no final slash. */
    String of(String address) {
        String name = known.get(address);
        if (name != null) return name;
        name = discover(address)
                .orElseThrow(() -> RequestException.unavailable(
                        "issuer_unreachable", "The discovery document of HOLDPOINT_JWT_ISSUER could not be read."));
        known.put(address, name);
        return name;
    }

    private static Optional<String> discover(String address) {
        try (HttpClient client = HttpClients.builder()
                .followRedirects(HttpClient.Redirect.NORMAL)
                .build()) {
            var request = Proxies.request(URI.create(address + "/.well-known/openid-configuration"))
                    .timeout(TIMEOUT)
                    .build();
            return Json.parse(BoundedReplies.send(client, request, 1, TIMEOUT).body())
                    .map(document -> document.path("issuer").asText())
                    .filter(name -> name.replaceFirst("/+$", "").equals(address));
        } catch (IOException e) {
            return Optional.empty();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return Optional.empty();
        }
    }
}
