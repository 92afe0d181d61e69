package dev.holdpoint.azure;

import com.azure.core.credential.AccessToken;
import com.azure.core.credential.TokenCredential;
import com.azure.core.credential.TokenRequestContext;
import com.azure.core.http.HttpHeaderName;
import com.azure.core.http.HttpPipelineCallContext;
import com.azure.core.http.HttpRequest;
import com.azure.core.http.policy.HttpPipelineSyncPolicy;
import com.azure.identity.CredentialBuilderBase;
import com.azure.identity.DefaultAzureCredentialBuilder;
import dev.holdpoint.proxy.Proxies;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Caches Entra tokens by scope until shortly before they expire. azure-identity alone would fetch a token for every call. */
public final class Tokens {
    public static final String FOUNDRY_SCOPE = "https://ai.azure.com/.default";

    public static final String REDIS_SCOPE = "https://redis.azure.com/.default";

    private static final Duration RENEW_AHEAD = Duration.ofMinutes(5);
    private static final Duration RETRY_INTERVAL = Duration.ofSeconds(10);

    private final Supplier<TokenCredential> source;
    private final InstantSource clock;
    private final ReentrantLock fetching = new ReentrantLock();
    private final Map<String, Cached> cache = new ConcurrentHashMap<>();
    private @Nullable TokenCredential credential;

    private record Cached(AccessToken token, Instant renewAt) {}

    /** Entra issued no token. The message holds no secret, so it is safe to show. */
    public static final class SignInException extends RuntimeException {
        SignInException(RuntimeException cause) {
            super("Signing in to Entra failed (" + cause.getClass().getSimpleName()
                    + "). Run `az login`, or give this server a managed identity.");
        }
    }

    /** The credential is made when the first token is needed. */
    public Tokens(Supplier<TokenCredential> source, InstantSource clock) {
        this.source = source;
        this.clock = clock;
    }

    public static Tokens fromDefaultCredential() {
        return new Tokens(
                () -> withProxyCredentials(new DefaultAzureCredentialBuilder()).build(), InstantSource.system());
    }

    /** Azure's SDK sends through the JDK's client, which finds the proxy by itself, but not its credentials. */
    static <T extends CredentialBuilderBase<T>> T withProxyCredentials(T builder) {
        return builder.addPolicy(new HttpPipelineSyncPolicy() {
            @Override
            protected void beforeSendingRequest(HttpPipelineCallContext context) {
                HttpRequest request = context.getHttpRequest();
                Proxies.headers(URI.create(request.getUrl().toString()))
                        .forEach((name, value) -> request.setHeader(HttpHeaderName.fromString(name), value));
            }
        });
    }

    public String bearer(String scope) {
        return fresh(scope).orElseGet(() -> renew(scope)).getToken();
    }

    private Optional<AccessToken> fresh(String scope) {
        return Optional.ofNullable(cache.get(scope))
                .filter(entry -> clock.instant().isBefore(entry.renewAt()))
                .map(Cached::token);
    }

    private AccessToken renew(String scope) {
        fetching.lock();
        try {
            return fresh(scope).orElseGet(() -> keep(scope, fetch(scope)));
        } finally {
            fetching.unlock();
        }
    }

    /** If Entra fails, returns the cached token as long as that has not expired. */
    private AccessToken fetch(String scope) {
        try {
            if (credential == null) credential = source.get();
            return credential.getTokenSync(new TokenRequestContext().addScopes(scope));
        } catch (RuntimeException e) {
            Cached old = cache.get(scope);
            if (old != null
                    && clock.instant().isBefore(old.token().getExpiresAt().toInstant())) return old.token();
            throw new SignInException(e);
        }
    }

    private AccessToken keep(String scope, AccessToken token) {
        Instant expiry = token.getExpiresAt().toInstant();
        Instant later = Collections.max(
                List.of(expiry.minus(RENEW_AHEAD), clock.instant().plus(RETRY_INTERVAL)));
        cache.put(scope, new Cached(token, Collections.min(List.of(later, expiry))));
        return token;
    }
}
