package dev.holdpoint.config;

import java.nio.file.Path;

/** Where threads are kept. */
public sealed interface StoreSetting {
    record Embedded(Path folder) implements StoreSetting {}

    record Redis(Secret url) implements StoreSetting {}

    static StoreSetting read(Environment env) {
        return env.text(Setting.REDIS_URL)
                .<StoreSetting>map(url -> new Redis(new Secret(url)))
                .orElseGet(() -> new Embedded(env.path(Setting.HOLDPOINT_DATA_DIR)
                        .orElseGet(() -> env.home().resolve(".holdpoint"))));
    }
}
