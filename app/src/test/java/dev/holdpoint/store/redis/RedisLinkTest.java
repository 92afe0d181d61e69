package dev.holdpoint.store.redis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdpoint.rig.Authority;
import dev.holdpoint.rig.RedisCluster;
import dev.holdpoint.rig.RedisServer;
import dev.holdpoint.rig.Wait;
import io.lettuce.core.RedisCommandTimeoutException;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import javax.net.ssl.SSLHandshakeException;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RedisLinkTest {
    @TempDir
    Path folder;

    private RedisLink overTls(String url) throws Exception {
        TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
        trust.init(KeyStore.getInstance(folder.resolve("keys.p12").toFile(), "changeit".toCharArray()));
        return RedisLink.open(Address.of(new RedisOptions(url, 0, Optional.empty(), Optional.of(trust))));
    }

    @Test
    void aClusterThatAnnouncesAddressesIsVerifiedByItsHostName() throws Exception {
        try (var cluster = new RedisCluster(folder, Authority.in(folder, "dns:localhost"))) {
            assertThat(cluster.shard(0).cli("CLUSTER", "NODES"))
                    .contains("127.0.0.1:")
                    .doesNotContain("localhost");
            try (RedisLink link = overTls("rediss://localhost:" + cluster.tlsPort(0))) {
                RedisLink.Channel channel = link.connect();
                for (int i = 0; i < 32; i++) {
                    assertThat(channel.commands().set("key" + i, new byte[1]).get())
                            .isEqualTo("OK");
                    assertThat(channel.nodeOf()
                                    .apply("key" + i)
                                    .toCompletableFuture()
                                    .get()
                                    .ping()
                                    .get())
                            .isEqualTo("PONG");
                }
                assertThat(link.connectPubSub().sync().ping()).isEqualTo("PONG");
            }
            for (int shard = 0; shard < 3; shard++)
                assertThat(cluster.shard(shard).cli("KEYS", "key*")).isNotEmpty();

            assertThatThrownBy(() -> overTls("rediss://127.0.0.1:" + cluster.tlsPort(0)))
                    .hasStackTraceContaining(SSLHandshakeException.class.getName());
        }
    }

    @Test
    void aHandshakeMayTakeLongerThanTwoCommandsMay() throws Exception {
        try (var redis = new RedisServer(folder);
                RedisLink link = RedisLink.open(Address.of(RedisOptions.of(redis.url())))) {
            RedisLink.Channel open = link.connect();
            redis.process().signal("STOP");
            CompletableFuture<RedisLink.Channel> opening = CompletableFuture.supplyAsync(link::connect);
            for (int i = 0; i < 2; i++) {
                assertThatThrownBy(() -> open.commands().ping().get())
                        .hasCauseInstanceOf(RedisCommandTimeoutException.class);
            }
            redis.process().signal("CONT");
            Wait.until(opening::isDone);
            assertThat(opening.get().commands().ping().get()).isEqualTo("PONG");
        }
    }
}
