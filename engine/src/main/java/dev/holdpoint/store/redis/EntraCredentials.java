package dev.holdpoint.store.redis;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.holdpoint.json.Json;
import dev.holdpoint.store.StoreException;
import io.lettuce.core.CredentialsProvider;
import io.lettuce.core.RedisCredentials;
import io.lettuce.core.Subscription;
import java.time.Duration;
import java.util.Base64;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Authenticates to Azure's Redis with an object id and an Entra token, and re-authenticates on each new token. */
final class EntraCredentials implements CredentialsProvider, AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(EntraCredentials.class);

    /** Azure needs the new token three minutes before the old one expires; our supplier renews it five before. */
    private static final Duration RENEWAL_CHECK_INTERVAL = Duration.ofSeconds(20);

    private final Supplier<String> tokens;
    private final Set<Consumer<RedisCredentials>> connections = ConcurrentHashMap.newKeySet();
    private final Thread renewer;
    private volatile String token;

    EntraCredentials(Supplier<String> tokens) {
        this.tokens = tokens;
        this.token = tokens.get();
        var _ = credentials();
        this.renewer = Thread.ofVirtual().name("redis-sign-in").start(this::renewUntilClosed);
    }

    /** Called on an I/O thread, which must not wait for Entra. */
    @Override
    public CompletionStage<RedisCredentials> resolveCredentialsAsync() {
        return CompletableFuture.completedStage(credentials());
    }

    @Override
    public boolean supportsStreaming() {
        return true;
    }

    @Override
    public Subscription subscribeToCredentials(Consumer<RedisCredentials> onNext, Consumer<Throwable> onError) {
        connections.add(onNext);
        return () -> connections.remove(onNext);
    }

    void renew() {
        String fresh = tokens.get();
        if (fresh.equals(token)) return;
        token = fresh;
        connections.forEach(connection -> connection.accept(credentials()));
    }

    private RedisCredentials credentials() {
        String current = token;
        String[] parts = current.split("\\.", -1);
        String objectId = parts.length < 2
                ? ""
                : Json.parse(new String(Base64.getUrlDecoder().decode(parts[1]), UTF_8))
                        .map(claims -> claims.path("oid").asText())
                        .orElse("");
        if (objectId.isEmpty())
            throw new StoreException("The Entra token for Redis names no identity (HOLDPOINT_REDIS_AUTH).");
        return RedisCredentials.just(objectId, current);
    }

    private void renewUntilClosed() {
        try {
            while (true) {
                // The jitter keeps replicas from re-authenticating at the same time.
                Thread.sleep(RENEWAL_CHECK_INTERVAL.plusMillis(
                        ThreadLocalRandom.current().nextLong(RENEWAL_CHECK_INTERVAL.toMillis())));
                try {
                    renew();
                } catch (RuntimeException e) {
                    LOG.warn("The token for Redis could not be renewed. {}", e.getMessage());
                }
            }
        } catch (InterruptedException closing) {
            // close() interrupts this thread to stop it.
        }
    }

    @Override
    public void close() {
        renewer.interrupt();
    }
}
