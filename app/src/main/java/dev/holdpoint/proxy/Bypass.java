package dev.holdpoint.proxy;

import java.math.BigInteger;
import java.net.InetAddress;
import java.net.URI;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Matches the targets that are reached without a proxy. Host names are never resolved, since that often fails behind a proxy. */
final class Bypass {
    /** Loopback, and the link-local range of cloud identity services. Through a proxy, these would reach the proxy's own host. */
    private static final List<String> ALWAYS = List.of("localhost", "127.0.0.0/8", "::1", "0.0.0.0", "169.254.0.0/16");

    private static final Pattern WITH_PORT = Pattern.compile("([^:]+|\\[.+]):(\\d{1,5})");
    private static final Pattern RANGE = Pattern.compile("(.+)/(\\d{1,3})");

    private final List<String> entries;

    /** An entry in an unknown format matches nothing, since NO_PROXY is shared with programs that accept other formats. */
    Bypass(List<String> entries) {
        this.entries = Stream.concat(ALWAYS.stream(), entries.stream())
                .map(entry -> entry.toLowerCase(Locale.ROOT))
                .toList();
    }

    boolean covers(URI target) {
        String host = String.valueOf(target.getHost()).toLowerCase(Locale.ROOT);
        int port = target.getPort() >= 0 ? target.getPort() : "https".equalsIgnoreCase(target.getScheme()) ? 443 : 80;
        Optional<InetAddress> address = literal(host);
        return entries.stream().anyMatch(entry -> {
            if (entry.equals("*")) return true;
            Matcher withPort = WITH_PORT.matcher(entry);
            boolean hasPort = withPort.matches();
            if (hasPort && Integer.parseInt(withPort.group(2)) != port) return false;
            String hosts = hasPort ? withPort.group(1) : entry;
            return address.isPresent() ? isInRange(address.get(), hosts) : isInDomain(host, hosts);
        });
    }

    private static boolean isInDomain(String host, String entry) {
        String domain = entry.replaceAll("^\\*?\\.|\\.$", "");
        return ("." + host.replaceFirst("\\.$", "")).endsWith("." + domain);
    }

    private static boolean isInRange(InetAddress address, String entry) {
        Matcher range = RANGE.matcher(entry);
        boolean hasPrefix = range.matches();
        byte[] bytes = address.getAddress();
        int hostBits = hasPrefix ? bytes.length * Byte.SIZE - Integer.parseInt(range.group(2)) : 0;
        return literal(hasPrefix ? range.group(1) : entry)
                .map(InetAddress::getAddress)
                .filter(network -> network.length == bytes.length)
                .filter(network ->
                        new BigInteger(1, network).xor(new BigInteger(1, bytes)).bitLength() <= hostBits)
                .isPresent();
    }

    private static Optional<InetAddress> literal(String host) {
        try {
            return Optional.of(InetAddress.ofLiteral(host));
        } catch (IllegalArgumentException name) {
            return Optional.empty();
        }
    }
}
