package dev.holdpoint.server;

import dev.holdpoint.azure.Tokens;
import dev.holdpoint.config.Environment;
import dev.holdpoint.config.StoreSetting;
import dev.holdpoint.store.Store;
import dev.holdpoint.store.redis.RedisOptions;
import dev.holdpoint.store.redis.RedisStore;
import dev.holdpoint.store.sqlite.ReadOnlySqliteStore;
import dev.holdpoint.store.sqlite.SqliteStore;
import java.nio.file.Path;
import java.util.Optional;
import javax.net.ssl.TrustManagerFactory;

/** The process's outbound credentials and extra trusted certificates, with which it opens the store. */
public record Access(Tokens tokens, Optional<TrustManagerFactory> trust) {
    public static Access of(Environment environment) {
        return new Access(Tokens.fromDefaultCredential(), Trust.extend(environment));
    }

    public Store open(StoreSetting setting) {
        return switch (setting) {
            case StoreSetting.Embedded(Path folder) -> SqliteStore.open(folder);
            case StoreSetting.Redis redis -> RedisStore.open(options(redis));
        };
    }

    /** Empty if there is no store yet. */
    public Optional<Store> openReadOnly(StoreSetting setting) {
        return switch (setting) {
            case StoreSetting.Embedded(Path folder) -> ReadOnlySqliteStore.open(folder);
            case StoreSetting.Redis redis -> Optional.of(RedisStore.openReadOnly(options(redis)));
        };
    }

    private RedisOptions options(StoreSetting.Redis redis) {
        return new RedisOptions(
                redis.url().reveal(),
                redis.waitReplicas(),
                redis.auth() == StoreSetting.Redis.Auth.ENTRA
                        ? Optional.of(() -> tokens.bearer(Tokens.REDIS_SCOPE))
                        : Optional.empty(),
                trust);
    }
}
