package dev.holdpoint.auth;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.holdpoint.config.SignInSettings;
import dev.holdpoint.json.Digests;
import java.security.MessageDigest;
import java.util.List;
import java.util.Optional;

/** Checks API keys. Always compares the digests of all keys, so that timing reveals neither a key nor its length. */
final class ApiKeys {
    private final List<byte[]> digests;
    private final List<SignInSettings.Key> keys;

    ApiKeys(List<SignInSettings.Key> keys) {
        this.keys = keys;
        this.digests = keys.stream().map(key -> digest(key.secret().reveal())).toList();
    }

    Optional<Identity> find(String presented) {
        byte[] digest = digest(presented);
        SignInSettings.Key found = null;
        for (int i = 0; i < keys.size(); i++) {
            if (MessageDigest.isEqual(digest, digests.get(i))) found = keys.get(i);
        }
        return Optional.ofNullable(found)
                .map(key -> new Identity(key.principal(), key.name(), key.role(), key.membership()));
    }

    private static byte[] digest(String secret) {
        return Digests.sha256().digest(secret.getBytes(UTF_8));
    }
}
