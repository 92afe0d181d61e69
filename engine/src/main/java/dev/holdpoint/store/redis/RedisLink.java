package dev.holdpoint.store.redis;

import dev.holdpoint.store.StoreException;
import io.lettuce.core.AbstractRedisClient;
import io.lettuce.core.ClientOptions;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisURI;
import io.lettuce.core.SocketOptions;
import io.lettuce.core.SslOptions;
import io.lettuce.core.TimeoutOptions;
import io.lettuce.core.cluster.ClusterClientOptions;
import io.lettuce.core.cluster.ClusterTopologyRefreshOptions;
import io.lettuce.core.cluster.RedisClusterClient;
import io.lettuce.core.cluster.SlotHash;
import io.lettuce.core.cluster.api.async.RedisClusterAsyncCommands;
import io.lettuce.core.cluster.models.partitions.RedisClusterNode;
import io.lettuce.core.codec.RedisCodec;
import io.lettuce.core.codec.StringCodec;
import io.lettuce.core.metrics.CommandLatencyRecorder;
import io.lettuce.core.output.ArrayOutput;
import io.lettuce.core.protocol.CommandType;
import io.lettuce.core.pubsub.StatefulRedisPubSubConnection;
import io.lettuce.core.resource.ClientResources;
import io.lettuce.core.resource.Delay;
import io.lettuce.core.resource.SocketAddressResolver;
import io.netty.util.Timeout;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;

/** Opens connections to a standalone Redis or a cluster through one interface. They reconnect automatically. */
final class RedisLink implements AutoCloseable {
    /** Short enough that a request fails within three seconds when Redis does not respond. */
    static final Duration TIMEOUT = Duration.ofSeconds(2);

    /** Covers connecting and the handshake, which is slow with TLS on a cold JVM. Requests time out separately. */
    static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(8);

    private static final RedisCodec<String, byte[]> CODEC = new DirectCodec();

    private final ClientResources resources;
    private final Sockets sockets;
    private final AbstractRedisClient client;

    /** One connection per node. {@code nodeOf} routes a command without a key to the node that owns a given key. */
    record Channel(
            RedisClusterAsyncCommands<String, byte[]> commands,
            Function<String, CompletionStage<RedisClusterAsyncCommands<String, byte[]>>> nodeOf) {}

    private RedisLink(ClientResources resources, Sockets sockets, AbstractRedisClient client) {
        this.sockets = sockets;
        this.resources = resources;
        this.client = client;
    }

    static RedisLink open(Address address) {
        RedisURI uri = address.uri();
        // The URI's time-out bounds the handshake. Commands have their own, in the options.
        uri.setTimeout(CONNECT_TIMEOUT);
        var sockets = new Sockets(CONNECT_TIMEOUT);
        ClientResources resources = ClientResources.builder()
                .nettyCustomizer(sockets)
                .socketAddressResolver(
                        uri.isSsl() && uri.getHost() != null
                                ? new NodeNames(uri.getHost())
                                : new SocketAddressResolver() {})
                .commandLatencyRecorder(CommandLatencyRecorder.disabled())
                .reconnectDelay(
                        Delay.exponential(Duration.ofMillis(10), Duration.ofMillis(500), 2, TimeUnit.MILLISECONDS))
                .build();
        RedisClient single = RedisClient.create(resources, uri);
        single.setOptions(options(address));
        try {
            if (!isCluster(single)) return new RedisLink(resources, sockets, single);
        } catch (RuntimeException e) {
            new RedisLink(resources, sockets, single).close();
            throw e;
        }
        single.shutdown();
        RedisClusterClient cluster = RedisClusterClient.create(resources, uri);
        cluster.setOptions(ClusterClientOptions.builder(options(address))
                .topologyRefreshOptions(ClusterTopologyRefreshOptions.builder()
                        .enablePeriodicRefresh(Duration.ofSeconds(5))
                        .adaptiveRefreshTriggersTimeout(Duration.ofSeconds(1))
                        .build())
                .nodeFilter(node -> !node.is(RedisClusterNode.NodeFlag.FAIL))
                .build());
        return new RedisLink(resources, sockets, cluster);
    }

    private static ClientOptions options(Address address) {
        SslOptions.Builder tls = SslOptions.builder();
        address.trust().ifPresent(tls::trustManager);
        return ClientOptions.builder()
                .sslOptions(tls.build())
                .timeoutOptions(TimeoutOptions.builder()
                        .timeoutCommands()
                        .fixedTimeout(TIMEOUT)
                        .relaxedTimeoutsDuringMaintenance(Duration.ZERO)
                        .build())
                .reauthenticateBehavior(ClientOptions.ReauthenticateBehavior.ON_NEW_CREDENTIALS)
                .socketOptions(SocketOptions.builder()
                        .connectTimeout(CONNECT_TIMEOUT)
                        .keepAlive(true)
                        .build())
                .build();
    }

    /** Uses HELLO because every Redis user may run it, unlike INFO. */
    private static boolean isCluster(RedisClient client) {
        try (var connection = client.connect()) {
            List<Object> hello = connection.sync().dispatch(CommandType.HELLO, new ArrayOutput<>(StringCodec.UTF8));
            return "cluster".equals(hello.get(hello.indexOf("mode") + 1));
        }
    }

    /** Uses the client's timer, which ticks anyway. A timed wait would wake the JDK's timer thread twice for each command. */
    <T> CompletionStage<T> withTimeout(CompletionStage<T> reply) {
        CompletableFuture<T> bounded = reply.toCompletableFuture().copy();
        if (bounded.isDone()) return bounded;
        // The client's own time-out should fire first, since its message names the command.
        Timeout timeout = resources
                .timer()
                .newTimeout(
                        _ -> bounded.completeExceptionally(new TimeoutException()),
                        TIMEOUT.toMillis() + 500,
                        TimeUnit.MILLISECONDS);
        return bounded.whenComplete((_, _) -> timeout.cancel());
    }

    void redial() {
        sockets.redial();
    }

    boolean isCluster() {
        return client instanceof RedisClusterClient;
    }

    Channel connect() {
        if (client instanceof RedisClusterClient cluster) {
            var connection = cluster.connect(CODEC);
            return new Channel(connection.async(), key -> {
                var node = connection.getPartitions().getMasterBySlot(SlotHash.getSlot(key));
                if (node == null) throw new StoreException("No node of the Redis cluster serves one of our slots.");
                // Look up by host and port, to get the same connection that the key's own commands use.
                return connection
                        .getConnectionAsync(
                                node.getUri().getHost(), node.getUri().getPort())
                        .thenApply(direct -> direct.async());
            });
        }
        RedisClusterAsyncCommands<String, byte[]> commands =
                ((RedisClient) client).connect(CODEC).async();
        return new Channel(commands, _ -> CompletableFuture.completedFuture(commands));
    }

    StatefulRedisPubSubConnection<String, String> connectPubSub() {
        return client instanceof RedisClusterClient cluster
                ? cluster.connectPubSub()
                : ((RedisClient) client).connectPubSub();
    }

    @Override
    public void close() {
        client.shutdown(Duration.ZERO, TIMEOUT);
        var _ = resources.shutdown(0, TIMEOUT.toMillis(), TimeUnit.MILLISECONDS);
    }
}
