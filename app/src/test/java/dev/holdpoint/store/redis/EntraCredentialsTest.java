package dev.holdpoint.store.redis;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdpoint.azure.Tokens;
import dev.holdpoint.rig.FakeEntra;
import dev.holdpoint.rig.MovedClock;
import dev.holdpoint.rig.RedisServer;
import dev.holdpoint.rig.Wait;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Base64;
import java.util.Optional;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EntraCredentialsTest {
    private static String token(int number) {
        return "e30."
                + Base64.getUrlEncoder().withoutPadding().encodeToString("{\"oid\": \"object-id\"}".getBytes(UTF_8))
                + "." + number;
    }

    private static long signIns(RedisServer redis) {
        return Pattern.compile("cmdstat_auth:calls=(\\d+).*failed_calls=0")
                .matcher(redis.cli("INFO", "commandstats"))
                .results()
                .mapToLong(found -> Long.parseLong(found.group(1)))
                .sum();
    }

    @Test
    void aNewTokenIsSentOnEveryOpenConnection(@TempDir Path folder) {
        var clock = new MovedClock();
        Tokens tokens = new FakeEntra(clock, EntraCredentialsTest::token).tokens();
        try (var redis = new RedisServer(folder, "--user", "object-id", "on", ">" + token(1), "~*", "&*", "+@all")) {
            Address address = Address.of(new RedisOptions(
                    redis.url(), 0, Optional.of(() -> tokens.bearer(Tokens.REDIS_SCOPE)), Optional.empty()));
            try (RedisStore store = RedisStore.open(address, 0)) {
                long connections = redis.cli("CLIENT", "LIST")
                        .lines()
                        .filter(line -> line.contains("user=object-id"))
                        .count();
                assertThat(connections).isEqualTo(2);
                redis.cli("ACL", "SETUSER", "object-id", "resetpass", ">" + token(2));
                long before = signIns(redis);

                clock.advance(Duration.ofMinutes(56));
                address.entra().orElseThrow().renew();
                Wait.until(() -> signIns(redis) == before + connections);

                redis.cli("CLIENT", "KILL", "USER", "object-id");
                store.check();
            }
        }
    }

    @Test
    void aTokenNeverTravelsInTheClear() {
        assertThatThrownBy(() -> Address.of(
                        new RedisOptions("redis://cache.invalid", 0, Optional.of(() -> token(1)), Optional.empty())))
                .hasMessageContaining("rediss://");
    }
}
