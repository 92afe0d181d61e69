package dev.holdpoint.store.redis;

import java.util.Optional;
import java.util.function.Supplier;
import javax.net.ssl.TrustManagerFactory;

/**
 * How to reach Redis.
 *
 * @param url may contain a password
 * @param waitReplicas how many Redis replicas must acknowledge a commit that is marked as replicated
 * @param entraToken supplies a token that is valid for several more minutes; replaces the URL's credentials
 * @param trust replaces the JVM's trust store
 */
public record RedisOptions(
        String url, int waitReplicas, Optional<Supplier<String>> entraToken, Optional<TrustManagerFactory> trust) {
    public static RedisOptions of(String url) {
        return new RedisOptions(url, 0, Optional.empty(), Optional.empty());
    }

    @Override
    public String toString() {
        return "RedisOptions";
    }
}
