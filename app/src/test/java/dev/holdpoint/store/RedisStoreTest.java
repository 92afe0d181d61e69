package dev.holdpoint.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdpoint.rig.Loopback;
import dev.holdpoint.rig.RedisServer;
import dev.holdpoint.rig.Wait;
import dev.holdpoint.store.redis.RedisOptions;
import dev.holdpoint.store.redis.RedisStore;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RedisStoreTest extends StoreContract {
    @AutoClose
    private final RedisServer redis;

    RedisStoreTest(@TempDir Path folder) {
        redis = new RedisServer(folder);
    }

    @Override
    Store open() {
        return RedisStore.open(RedisOptions.of(redis.url()));
    }

    @Test
    void anotherReplicasCommitWakesAWatcher() {
        var wakeUps = new AtomicInteger();
        try (Store other = open();
                Store.Watch _ = store.watch(thread, _ -> wakeUps.incrementAndGet())) {
            // The first wake-up comes with the subscription.
            Wait.until(() -> wakeUps.get() == 1);
            other.commit(writing(thread, 0, 1, Map.of()));
            Wait.until(() -> wakeUps.get() == 2);
        }
    }

    @Test
    void aCommitThatIsSentTwiceCountsOnce() {
        Commit first = writing(thread, 0, 1, Map.of("a", "1"));
        store.commit(first);
        store.commit(writing(thread, 1, 2, Map.of("a", "2")));
        assertThat(store.commit(first)).isTrue();
        assertThat(read("a")).isEqualTo(Map.of("a", "2"));
    }

    @Test
    void flushedScriptsAreSentAgain() {
        store.commit(writing(thread, 0, 1, Map.of()));
        assertThat(redis.cli("SCRIPT", "FLUSH")).isEqualTo("OK");
        assertThat(store.commit(writing(thread, 1, 2, Map.of()))).isTrue();
    }

    @Test
    void aNewerFormatIsRefusedUntouched() {
        redis.cli("SET", "holdpoint:format", "99");
        assertThatThrownBy(this::open).hasMessageContaining("newer Holdpoint");
        assertThat(redis.cli("GET", "holdpoint:format")).isEqualTo("99");
    }

    @Test
    void aBadAddressIsNamedWithoutItsPassword() {
        for (String url :
                new String[] {"redis://me:hunter2@127.0.0.1:" + Loopback.freePort(), "redis://me:hunter2 %@x"}) {
            assertThatThrownBy(() -> RedisStore.open(RedisOptions.of(url)))
                    .hasMessageContaining("REDIS_URL")
                    .hasMessageNotContaining("hunter2");
        }
    }
}
