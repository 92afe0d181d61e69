package dev.holdpoint.auth;

import com.fasterxml.jackson.databind.JsonNode;
import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JOSEObjectType;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.KeySourceException;
import com.nimbusds.jose.jwk.source.JWKSource;
import com.nimbusds.jose.jwk.source.JWKSourceBuilder;
import com.nimbusds.jose.jwk.source.RateLimitReachedException;
import com.nimbusds.jose.proc.BadJOSEException;
import com.nimbusds.jose.proc.DefaultJOSEObjectTypeVerifier;
import com.nimbusds.jose.proc.JWSVerificationKeySelector;
import com.nimbusds.jose.proc.SecurityContext;
import com.nimbusds.jose.util.DefaultResourceRetriever;
import com.nimbusds.jose.util.ResourceRetriever;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import com.nimbusds.jwt.proc.BadJWTException;
import com.nimbusds.jwt.proc.DefaultJWTClaimsVerifier;
import com.nimbusds.jwt.proc.DefaultJWTProcessor;
import com.nimbusds.jwt.proc.ExpiredJWTException;
import dev.holdpoint.config.Environment;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.RequestException;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One OIDC issuer. Its keys are discovered on the first token, and fetched again when a token names a new key. */
final class Issuer {
    private static final Logger LOG = LoggerFactory.getLogger(Issuer.class);
    private static final int TIMEOUT_MILLIS = 2_000;
    private static final int MAX_DOCUMENT_SIZE = 1 << 20;
    private static final int CLOCK_SKEW_SECONDS = 30;
    /** Tokens with made-up key ids must not turn into a flood of requests to the issuer. */
    private static final Duration MIN_FETCH_INTERVAL = Duration.ofSeconds(1);

    private static final Duration OUTAGE_TOLERANCE = Duration.ofHours(6);

    private final String address;
    private final Set<String> audiences;
    private final ResourceRetriever retriever =
            new DefaultResourceRetriever(TIMEOUT_MILLIS, TIMEOUT_MILLIS, MAX_DOCUMENT_SIZE);
    private volatile @Nullable DefaultJWTProcessor<SecurityContext> processor;
    private long nextDiscovery = System.nanoTime();

    Issuer(String address, Set<String> audiences) {
        this.address = address;
        // Nimbus calls contains(null), which throws on an immutable set.
        this.audiences = new HashSet<>(audiences);
    }

    boolean isNamed(String issuer) {
        return withoutSlash(issuer).equals(withoutSlash(address));
    }

    JWTClaimsSet verify(SignedJWT token) {
        try {
            DefaultJWTProcessor<SecurityContext> known = processor;
            return (known != null ? known : discover()).process(token, null);
        } catch (ExpiredJWTException e) {
            throw Identity.refused("The token has expired.");
        } catch (BadJWTException e) {
            throw Identity.refused("The token's audience or times are wrong or missing (HOLDPOINT_JWT_AUDIENCE).");
        } catch (BadJOSEException | RateLimitReachedException e) {
            throw Identity.refused("The token is not signed by a key of its issuer.");
        } catch (KeySourceException e) {
            throw unreachable();
        } catch (JOSEException e) {
            throw Identity.refused("The token's signature cannot be checked.");
        }
    }

    private synchronized DefaultJWTProcessor<SecurityContext> discover() {
        if (processor != null) return processor;
        if (System.nanoTime() - nextDiscovery < 0) throw unreachable();
        try {
            JsonNode document = Json.parse(retriever
                            .retrieveResource(URI.create(withoutSlash(address) + "/.well-known/openid-configuration")
                                    .toURL())
                            .getContent())
                    .orElseGet(Json::object);
            URI keys = URI.create(document.path("jwks_uri").asText());
            if (!isNamed(document.path("issuer").asText()) || !Environment.isProtected(keys))
                throw new IOException("its document names another issuer, or keys that are not behind https");
            DefaultJWTProcessor<SecurityContext> made = processor(
                    document.path("issuer").asText(),
                    JWKSourceBuilder.<SecurityContext>create(keys.toURL(), retriever)
                            .refreshAheadCache(false)
                            .rateLimited(MIN_FETCH_INTERVAL.toMillis())
                            .outageTolerant(OUTAGE_TOLERANCE.toMillis())
                            .build());
            processor = made;
            return made;
        } catch (IOException | IllegalArgumentException e) {
            nextDiscovery = System.nanoTime() + MIN_FETCH_INTERVAL.toNanos();
            LOG.warn("Discovery at {} (HOLDPOINT_JWT_ISSUER) failed: {}", address, e.toString());
            throw unreachable();
        }
    }

    private DefaultJWTProcessor<SecurityContext> processor(String issuer, JWKSource<SecurityContext> keys) {
        var algorithms = new HashSet<JWSAlgorithm>(JWSAlgorithm.Family.RSA);
        algorithms.addAll(JWSAlgorithm.Family.EC);
        var claims = new DefaultJWTClaimsVerifier<SecurityContext>(
                audiences, new JWTClaimsSet.Builder().issuer(issuer).build(), Set.of("exp"), null);
        claims.setMaxClockSkew(CLOCK_SKEW_SECONDS);
        var made = new DefaultJWTProcessor<SecurityContext>();
        made.setJWSTypeVerifier(new DefaultJOSEObjectTypeVerifier<>(
                JOSEObjectType.JWT, new JOSEObjectType("at+jwt"), new JOSEObjectType("application/at+jwt"), null));
        made.setJWSKeySelector(new JWSVerificationKeySelector<>(algorithms, keys));
        made.setJWTClaimsSetVerifier(claims);
        return made;
    }

    private static RequestException unreachable() {
        return RequestException.unavailable(
                "issuer_unavailable", "The token's issuer could not be reached for its keys.");
    }

    private static String withoutSlash(String url) {
        return url.endsWith("/") ? url.substring(0, url.length() - 1) : url;
    }
}
