package dev.holdpoint.store.redis;

import io.lettuce.core.CredentialsProvider;
import java.util.Optional;

/**
 * How to reach Redis.
 *
 * @param url may hold a password
 * @param waitReplicas how many copies must have a commit that asks to be replicated
 * @param credentials replace those in the URL
 */
public record RedisOptions(String url, int waitReplicas, Optional<CredentialsProvider> credentials) {
    public static RedisOptions of(String url) {
        return new RedisOptions(url, 0, Optional.empty());
    }

    @Override
    public String toString() {
        return "RedisOptions";
    }
}
