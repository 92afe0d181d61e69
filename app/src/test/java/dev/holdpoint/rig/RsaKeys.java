package dev.holdpoint.rig;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.jwk.gen.RSAKeyGenerator;

/** Signing keys. Making one takes a test JVM seconds, so tests share one wherever any key will do. */
public final class RsaKeys {
    public static final RSAKey SHARED = generate("shared");

    private RsaKeys() {}

    public static RSAKey generate(String id) {
        try {
            return new RSAKeyGenerator(2_048).keyID(id).generate();
        } catch (JOSEException e) {
            throw new AssertionError(e);
        }
    }
}
