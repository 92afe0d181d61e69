package dev.holdpoint.http.slack;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.holdpoint.config.Secret;
import dev.holdpoint.json.Digests;
import dev.holdpoint.thread.RequestException;
import java.security.MessageDigest;
import java.time.Duration;
import java.time.InstantSource;
import java.util.HexFormat;

/** Checks that a request is Slack's, and recent. */
record Signatures(Secret secret, InstantSource clock) {
    private static final Duration MAX_SKEW = Duration.ofMinutes(5);

    void verify(String timestamp, String signature, byte[] body) {
        if (!timestamp.matches("\\d{1,12}")
                || !MessageDigest.isEqual(sign(timestamp, body).getBytes(UTF_8), signature.getBytes(UTF_8)))
            throw refused("X-Slack-Signature is not this request's signature under HOLDPOINT_SLACK_SIGNING_SECRET.");
        if (Math.abs(clock.instant().getEpochSecond() - Long.parseLong(timestamp)) >= MAX_SKEW.toSeconds())
            throw refused("X-Slack-Request-Timestamp is five minutes or more from this server's time.");
    }

    private String sign(String timestamp, byte[] body) {
        byte[] key = secret.reveal().getBytes(UTF_8);
        return "v0=" + HexFormat.of().formatHex(Digests.hmac(key, "v0:" + timestamp + ":", body));
    }

    private static RequestException refused(String message) {
        return new RequestException(RequestException.Kind.UNAUTHENTICATED, "invalid_signature", "", message);
    }
}
