package dev.holdpoint.http;

import io.javalin.http.Context;
import java.net.InetAddress;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;

/** Where a request comes from, for the visitors' rate limit. */
final class Addresses {
    private static final int NETWORK_BYTES = 8;

    private Addresses() {}

    /** A caller can write anything in X-Forwarded-For, so it is read from its end, and only as far as private addresses vouch for it. */
    static String of(Context context) {
        InetAddress address = literal(context.req().getRemoteAddr()).orElseThrow();
        String hops = String.join(",", Collections.list(context.req().getHeaders("X-Forwarded-For")));
        for (String hop : List.of(hops.split(",", -1)).reversed()) {
            Optional<InetAddress> earlier = literal(hop);
            if (!isPrivate(address) || earlier.isEmpty()) break;
            address = earlier.get();
        }
        // Whoever has one IPv6 address has its whole /64.
        byte[] bytes = address.getAddress();
        return HexFormat.of().formatHex(bytes, 0, Math.min(bytes.length, NETWORK_BYTES));
    }

    /** Some gateways add the port. */
    private static Optional<InetAddress> literal(String text) {
        try {
            return Optional.of(InetAddress.ofLiteral(text.strip().replaceFirst("^([\\d.]+|\\[.*]):\\d+$", "$1")));
        } catch (IllegalArgumentException e) {
            return Optional.empty();
        }
    }

    /** With the shared range 100.64/10, and IPv6's unique local addresses. */
    private static boolean isPrivate(InetAddress address) {
        byte[] bytes = address.getAddress();
        return address.isLoopbackAddress()
                || address.isSiteLocalAddress()
                || (bytes.length == 4 ? bytes[0] == 100 && (bytes[1] & 0xC0) == 64 : (bytes[0] & 0xFE) == 0xFC);
    }
}
