package dev.holdpoint.http.slack;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.holdpoint.config.Secret;
import dev.holdpoint.thread.RequestException;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.time.Duration;
import java.time.InstantSource;
import java.util.HexFormat;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/** Checks that a request is Slack's, and recent. */
record Signatures(Secret secret, InstantSource clock) {
    private static final String HMAC = "HmacSHA256";
    private static final Duration MAX_SKEW = Duration.ofMinutes(5);

    void verify(String timestamp, String signature, byte[] body) {
        if (!timestamp.matches("\\d{1,12}")
                || !MessageDigest.isEqual(sign(timestamp, body).getBytes(UTF_8), signature.getBytes(UTF_8)))
            throw refused("X-Slack-Signature is not this request's signature under HOLDPOINT_SLACK_SIGNING_SECRET.");
        if (Math.abs(clock.instant().getEpochSecond() - Long.parseLong(timestamp)) >= MAX_SKEW.toSeconds())
            throw refused("X-Slack-Request-Timestamp is five minutes or more from this server's time.");
    }

    private String sign(String timestamp, byte[] body) {
        try {
            Mac mac = Mac.getInstance(HMAC);
            mac.init(new SecretKeySpec(secret.reveal().getBytes(UTF_8), HMAC));
            mac.update(("v0:" + timestamp + ":").getBytes(UTF_8));
            return "v0=" + HexFormat.of().formatHex(mac.doFinal(body));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("Every JDK has " + HMAC, e);
        }
    }

    private static RequestException refused(String message) {
        return new RequestException(RequestException.Kind.UNAUTHENTICATED, "invalid_signature", "", message);
    }
}
