package dev.holdpoint.server;

import static java.util.Objects.requireNonNull;

import dev.holdpoint.azure.Tokens;
import dev.holdpoint.backup.Restore;
import dev.holdpoint.config.Environment;
import dev.holdpoint.config.StoreSetting;
import dev.holdpoint.store.Store;
import dev.holdpoint.store.StoreException;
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

    /** Like {@link #open}, but refuses a store that a restore has not finished. */
    public Store openWhole(StoreSetting setting) {
        Store store = open(setting);
        try {
            Restore.requireFinished(store);
            return store;
        } catch (StoreException e) {
            store.close();
            if (e instanceof StoreException.Incomplete || store.exclusive()) throw e;
            // A shard of a cluster can be down while the others answer.
            throw new StoreException.Unreachable(requireNonNull(e.getMessage()), e);
        }
    }

    /** Like {@link #openReadOnly}. SQLite is read as it was at one moment, which Redis cannot offer. */
    public Optional<Store> openForBackup(StoreSetting setting) {
        return setting instanceof StoreSetting.Embedded(Path folder)
                ? ReadOnlySqliteStore.openSnapshot(folder)
                : openReadOnly(setting);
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
