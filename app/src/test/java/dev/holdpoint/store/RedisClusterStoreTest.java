package dev.holdpoint.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.rig.RedisCluster;
import dev.holdpoint.store.redis.RedisOptions;
import dev.holdpoint.store.redis.RedisStore;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** As a user who may run no admin or dangerous command, and touch only our own keys and channels. */
class RedisClusterStoreTest extends StoreContract {
    @AutoClose
    private static RedisCluster cluster;

    @BeforeAll
    static void startCluster(@TempDir Path folder) {
        cluster = new RedisCluster(folder);
        for (int shard = 0; shard < 3; shard++) {
            assertThat(cluster.shard(shard)
                            .cli(
                                    "ACL",
                                    "SETUSER",
                                    "app",
                                    "on",
                                    ">pw",
                                    "~holdpoint:*",
                                    "&holdpoint:*",
                                    "+@all",
                                    "-@admin",
                                    "-@dangerous"))
                    .isEqualTo("OK");
        }
    }

    @Override
    Store open() {
        return RedisStore.open(RedisOptions.of(cluster.url().replace("//", "//app:pw@")));
    }

    @Test
    void threadsSpreadOverEveryShardAlsoAfterAScriptFlush() {
        for (int shard = 0; shard < 3; shard++) cluster.shard(shard).cli("SCRIPT", "FLUSH");
        for (int i = 0; i < 64; i++)
            assertThat(store.commit(writing(thread + i, 0, 1, Map.of()))).isTrue();
        for (int shard = 0; shard < 3; shard++)
            assertThat(cluster.shard(shard).cli("KEYS", "*" + thread + "*")).isNotEmpty();
    }
}
