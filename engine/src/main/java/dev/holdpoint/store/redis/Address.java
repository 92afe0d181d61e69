package dev.holdpoint.store.redis;

import dev.holdpoint.store.StoreException;
import io.lettuce.core.RedisURI;
import java.util.Optional;
import java.util.Set;
import javax.net.ssl.TrustManagerFactory;

/** A parsed Redis URL, with the credentials and TLS trust to connect with. */
record Address(RedisURI uri, Optional<EntraCredentials> entra, Optional<TrustManagerFactory> trust)
        implements AutoCloseable {
    private static final Set<String> LOOPBACK = Set.of("127.0.0.1", "localhost");

    static Address of(RedisOptions options) {
        RedisURI uri = parse(options.url());
        if (options.entraToken().isPresent() && !uri.isSsl() && !LOOPBACK.contains(String.valueOf(uri.getHost()))) {
            throw new StoreException(
                    "HOLDPOINT_REDIS_AUTH=entra sends a token, so REDIS_URL must start with rediss://.");
        }
        Optional<EntraCredentials> entra = options.entraToken().map(EntraCredentials::new);
        entra.ifPresent(uri::setCredentialsProvider);
        return new Address(uri, entra, options.trust());
    }

    private static RedisURI parse(String url) {
        try {
            return RedisURI.create(url);
        } catch (IllegalArgumentException e) {
            // The parser's message would quote the password.
            throw new StoreException("REDIS_URL must look like redis://host:6379 or rediss://user:password@host:6380,"
                    + " with special characters in the password percent-encoded.");
        }
    }

    /** Omits the credentials, so it is safe to log. */
    @Override
    public String toString() {
        return uri.getHost() == null ? "through Sentinel" : uri.getHost() + ":" + uri.getPort();
    }

    @Override
    public void close() {
        entra.ifPresent(EntraCredentials::close);
    }
}
