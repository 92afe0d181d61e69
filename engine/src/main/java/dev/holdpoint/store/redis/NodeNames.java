package dev.holdpoint.store.redis;

import io.lettuce.core.RedisURI;
import io.lettuce.core.resource.SocketAddressResolver;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.UnknownHostException;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Lets TLS verify the nodes of a cluster that announces IP addresses while its certificate has only host names, as Azure's
 * does. A node at an address of the URL's host is verified as that host. Any other must have a certificate for its address.
 */
final class NodeNames extends SocketAddressResolver {
    private final String host;
    /** Resolved nodes by announced address, cached so that a reconnection does not block an event loop on DNS. */
    private final Map<String, InetAddress> named = new ConcurrentHashMap<>();

    NodeNames(String host) {
        this.host = host;
    }

    @Override
    public SocketAddress resolve(RedisURI node) {
        InetAddress known = named.get(node.getHost());
        if (known != null) return new InetSocketAddress(known, node.getPort());
        try {
            InetAddress announced = InetAddress.ofLiteral(node.getHost());
            if (!Arrays.asList(InetAddress.getAllByName(host)).contains(announced)) return super.resolve(node);
            InetAddress address = InetAddress.getByAddress(host, announced.getAddress());
            named.put(node.getHost(), address);
            return new InetSocketAddress(address, node.getPort());
        } catch (IllegalArgumentException | UnknownHostException e) {
            // The node announced a host name rather than an IP address, or the URL's host does not resolve now.
            return super.resolve(node);
        }
    }
}
