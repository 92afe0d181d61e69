package dev.holdpoint.http;

import io.javalin.http.Context;
import java.net.InetAddress;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;

/** Finds a request's source address, for the visitors' rate limit. */
final class Addresses {
    private static final int NETWORK_BYTES = 8;

    private Addresses() {}

    /**
     * A caller can forge X-Forwarded-For, so the header is read from its end, and a hop is trusted only if a private
     * address reported it.
     */
    static String of(Context context) {
        InetAddress address = literal(context.req().getRemoteAddr()).orElseThrow();
        String hops = String.join(",", Collections.list(context.req().getHeaders("X-Forwarded-For")));
        for (String hop : List.of(hops.split(",", -1)).reversed()) {
            Optional<InetAddress> earlier = literal(hop);
            if (!isPrivate(address) || earlier.isEmpty()) break;
            address = earlier.get();
        }
        // An IPv6 client controls its whole /64, so only the network part counts.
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

    /** Includes the shared range 100.64/10 and IPv6 unique local addresses. */
    private static boolean isPrivate(InetAddress address) {
        byte[] bytes = address.getAddress();
        return address.isLoopbackAddress()
                || address.isSiteLocalAddress()
                || (bytes.length == 4 ? bytes[0] == 100 && (bytes[1] & 0xC0) == 64 : (bytes[0] & 0xFE) == 0xFC);
    }
}
