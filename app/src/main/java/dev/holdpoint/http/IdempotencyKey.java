package dev.holdpoint.http;

import com.fasterxml.jackson.databind.node.TextNode;
import dev.holdpoint.admission.Idempotency;
import dev.holdpoint.json.Digests;
import dev.holdpoint.json.Json;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The idempotency key that came with a request, if any.
 *
 * @param route part of the fingerprint, so that a key reused on another route is a conflict
 */
public record IdempotencyKey(Optional<String> value, String route) {
    static final String HEADER = "Idempotency-Key";
    private static final int MAX_LENGTH = 255;

    /** Null if there is no key, in which case the body is not read. */
    public @Nullable Idempotency forBody(Supplier<JsonField> body) {
        return value.map(key -> new JsonField(HEADER, TextNode.valueOf(key)).text(MAX_LENGTH))
                .map(key -> new Idempotency(key, fingerprint(body.get())))
                .orElse(null);
    }

    /** White space and the order of an object's members do not change the fingerprint. */
    public String fingerprint(JsonField body) {
        return Digests.of(route, Json.sorted(body.json())).substring(0, 32);
    }
}
