package dev.holdpoint.rig;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Three shards, and whatever replicas a test adds. */
public final class RedisCluster implements AutoCloseable {
    private final Path folder;
    private final List<RedisServer> nodes = new ArrayList<>();
    private final Map<RedisServer, Integer> busPorts = new HashMap<>();
    private final List<Integer> tlsPorts = new ArrayList<>();
    private final Authority authority;

    public RedisCluster(Path folder) {
        this(folder, null);
    }

    /** Unless the authority is null, the nodes also listen on TLS ports, and announce those. */
    public RedisCluster(Path folder, Authority authority) {
        this.folder = folder;
        this.authority = authority;
        for (int shard = 0; shard < 3; shard++) {
            join().cli("CLUSTER", "ADDSLOTSRANGE", "" + 16_384 * shard / 3, "" + (16_384 * (shard + 1) / 3 - 1));
        }
        nodes.forEach(RedisCluster::awaitWhole);
    }

    private RedisServer join() {
        int bus = Loopback.freePort();
        var options = new ArrayList<>(
                List.of("--cluster-enabled", "yes", "--cluster-port", "" + bus, "--cluster-node-timeout", "1500"));
        if (authority != null) {
            String pem = authority.pem().toString();
            tlsPorts.add(Loopback.freePort());
            options.addAll(List.of("--tls-port", "" + tlsPorts.getLast(), "--tls-cluster", "yes"));
            options.addAll(List.of("--tls-cert-file", pem, "--tls-key-file", pem, "--tls-ca-cert-file", pem));
            options.addAll(List.of("--tls-auth-clients", "no"));
        }
        RedisServer node;
        try {
            node = new RedisServer(Files.createTempDirectory(folder, "node"), options.toArray(String[]::new));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        nodes.forEach(other -> node.cli("CLUSTER", "MEET", "127.0.0.1", "" + other.port(), "" + busPorts.get(other)));
        nodes.add(node);
        busPorts.put(node, bus);
        return node;
    }

    private static void awaitWhole(RedisServer node) {
        Wait.until(() -> node.cli("CLUSTER", "INFO").contains("cluster_state:ok"));
    }

    public RedisServer shard(int number) {
        return nodes.get(number);
    }

    public int tlsPort(int shard) {
        return tlsPorts.get(shard);
    }

    public RedisServer addReplicaOf(RedisServer primary) {
        RedisServer replica = join();
        Wait.until(() -> replica.cli("CLUSTER", "REPLICATE", primary.cli("CLUSTER", "MYID"))
                .equals("OK"));
        replica.awaitInStep();
        nodes.forEach(node -> Wait.until(() -> node.cli("CLUSTER", "NODES")
                .lines()
                .anyMatch(line -> line.contains(":" + replica.port() + "@") && line.contains("slave"))));
        return replica;
    }

    public RedisCluster emptied() {
        for (int number = 0; number < 3; number++)
            assertThat(shard(number).cli("FLUSHALL", "SYNC")).isEqualTo("OK");
        return this;
    }

    public String url() {
        return nodes.getFirst().url();
    }

    @Override
    public void close() {
        nodes.forEach(RedisServer::close);
    }
}
