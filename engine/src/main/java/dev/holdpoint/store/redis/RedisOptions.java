package dev.holdpoint.store.redis;

import java.util.Optional;
import java.util.function.Supplier;
import javax.net.ssl.TrustManagerFactory;

/**
 * How to reach Redis.
 *
 * @param url may hold a password
 * @param waitReplicas how many copies must have a commit that asks to be replicated
 * @param entraToken gives a token that is good for some minutes yet, in place of the URL's credentials
 * @param trust in place of the JVM's trust store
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
