package dev.holdpoint.http;

import static java.util.Objects.requireNonNullElse;

import dev.holdpoint.thread.RequestException;
import io.javalin.http.Context;
import io.javalin.http.HandlerType;
import java.net.URI;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;

/**
 * Enforces CORS. A body is read as JSON whatever its Content-Type, so a browser can send one with no preflight. The
 * request itself must therefore be rejected: hiding the reply is not enough.
 */
record Origins(Set<String> allowed, Optional<URI> publicUrl) {
    /** Returns true if the request was a preflight, which is now answered. */
    boolean check(Context context) {
        String given = context.header("Origin");
        if (given == null) return false;
        String origin = given.toLowerCase(Locale.ROOT);
        if (isOwn(origin, context)) return false;
        if (!allowed.contains(origin) && !allowed.contains("*")) {
            throw new RequestException(
                    RequestException.Kind.FORBIDDEN,
                    "origin_not_allowed",
                    "",
                    "This origin is not allowed (HOLDPOINT_CORS_ORIGINS).");
        }
        context.header("Access-Control-Allow-Origin", given)
                .header("Vary", "Origin")
                .header("Access-Control-Expose-Headers", "*");
        if (!context.method().equals(HandlerType.OPTIONS)) return false;
        context.header("Access-Control-Allow-Methods", "GET, POST, DELETE")
                .header(
                        "Access-Control-Allow-Headers",
                        requireNonNullElse(context.header("Access-Control-Request-Headers"), ""))
                .header("Access-Control-Max-Age", "600")
                .status(204);
        return true;
    }

    /** The scheme is not compared, since a proxy in front may end TLS. */
    private boolean isOwn(String origin, Context context) {
        String authority = origin.replaceFirst("^https?://", "");
        return authority.equalsIgnoreCase(context.header("Host"))
                || publicUrl
                        .filter(url -> authority.equalsIgnoreCase(url.getRawAuthority()))
                        .isPresent();
    }
}
