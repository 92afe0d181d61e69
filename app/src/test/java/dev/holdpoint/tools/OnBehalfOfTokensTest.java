package dev.holdpoint.tools;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdpoint.config.Secret;
import dev.holdpoint.rig.Loopback;
import dev.holdpoint.rig.MovedClock;
import java.net.URI;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class OnBehalfOfTokensTest {
    private final MovedClock clock = new MovedClock();
    private final AtomicInteger exchanges = new AtomicInteger();
    private volatile String reply = "{'access_token': 'token-N', 'expires_in': 3600}";

    @AutoClose
    private final Loopback entra = new Loopback(exchange -> {
        exchange.getRequestBody().readAllBytes();
        byte[] body = reply.replace('\'', '"')
                .replace("N", "" + exchanges.incrementAndGet())
                .getBytes(UTF_8);
        exchange.sendResponseHeaders(reply.contains("error") ? 400 : 200, body.length);
        exchange.getResponseBody().write(body);
        exchange.close();
    });

    private final OnBehalfOfTokens tokens =
            new OnBehalfOfTokens(URI.create(entra.url()), "us", new Secret("hush"), "api://shop/.default", clock);

    @Test
    void eachUsersTokenIsReusedUntilShortlyBeforeItExpires() throws InterruptedException {
        assertThat(tokens.forUser("alice")).isEqualTo("token-1");
        assertThat(tokens.forUser("bob")).isEqualTo("token-2");

        clock.advance(Duration.ofSeconds(3_599).minus(OnBehalfOfTokens.RENEW_AHEAD));
        assertThat(tokens.forUser("alice")).isEqualTo("token-1");
        assertThat(tokens.forUser("bob")).isEqualTo("token-2");

        clock.advance(Duration.ofSeconds(1));
        assertThat(tokens.forUser("alice")).isEqualTo("token-3");
    }

    @Test
    void neitherAnErrorNorATokenWithoutALifetimeIsReused() throws InterruptedException {
        reply = "{'error': 'invalid_grant'}";
        assertThatThrownBy(() -> tokens.forUser("alice")).hasMessageContaining("invalid_grant");

        reply = "{'access_token': 'token-N'}";
        assertThat(tokens.forUser("alice")).isEqualTo("token-2");
        assertThat(tokens.forUser("alice")).isEqualTo("token-3");
    }

    @Test
    void aFullCacheDropsTheLeastRecentlyUsedToken() throws InterruptedException {
        String alice = tokens.forUser("alice");
        String bob = tokens.forUser("bob");
        assertThat(tokens.forUser("alice")).isEqualTo(alice);
        for (int user = 1; user < OnBehalfOfTokens.MAX_CACHED; user++) tokens.forUser("user-" + user);

        assertThat(tokens.forUser("alice")).isEqualTo(alice);
        assertThat(tokens.forUser("bob")).isNotEqualTo(bob);
    }
}
