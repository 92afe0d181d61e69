package dev.holdpoint.http;

import static java.util.Objects.requireNonNullElse;

import dev.holdpoint.thread.RequestException;
import io.javalin.http.Context;
import java.net.URI;
import java.util.Optional;
import java.util.regex.Pattern;

/** Checks the Host header, to protect a loopback server with no sign-in from DNS rebinding. */
record Hosts(Optional<URI> publicUrl) {
    private static final Pattern LOCAL =
            Pattern.compile("(?i)([\\w-]+\\.)*localhost\\.?|127(\\.\\d{1,3}){3}|\\[(::1|0:0:0:0:0:0:0:1)]");

    void check(Context context) {
        String host = requireNonNullElse(context.header("Host"), "localhost");
        int port = host.lastIndexOf(':');
        String name = port > host.lastIndexOf(']') ? host.substring(0, port) : host;
        if (LOCAL.matcher(name).matches()
                || publicUrl.filter(url -> name.equalsIgnoreCase(url.getHost())).isPresent()) return;
        throw new RequestException(
                RequestException.Kind.FORBIDDEN,
                "host_not_allowed",
                "",
                "A server with no sign-in answers only to localhost, or to the name in HOLDPOINT_PUBLIC_URL.");
    }
}
