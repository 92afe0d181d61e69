package dev.holdpoint.config;

import java.nio.file.Path;
import java.util.Optional;

/** Where threads are kept. */
public sealed interface StoreSetting {
    record Embedded(Path folder) implements StoreSetting {}

    record Redis(Secret url, Auth auth, int waitReplicas) implements StoreSetting {
        public enum Auth {
            URL,
            ENTRA
        }
    }

    static StoreSetting read(Environment env) {
        Redis.Auth auth =
                env.choice(Setting.HOLDPOINT_REDIS_AUTH, Redis.Auth.class).orElse(Redis.Auth.URL);
        int waitReplicas = env.number(Setting.HOLDPOINT_REDIS_WAIT_REPLICAS, 0, 0, 16);
        Optional<String> url = env.text(Setting.REDIS_URL);
        if (url.isPresent()) return new Redis(new Secret(url.get()), auth, waitReplicas);
        if (auth != Redis.Auth.URL || waitReplicas > 0) {
            throw new SettingException(Setting.REDIS_URL, "must be set, since other HOLDPOINT_REDIS settings are.");
        }
        return new Embedded(env.dataFolder());
    }
}
