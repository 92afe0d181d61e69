package dev.holdpoint.rig;

import com.sun.net.httpserver.HttpHandler;
import com.sun.net.httpserver.HttpServer;
import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;

/** An HTTP server on a free port of this machine. */
public final class Loopback implements AutoCloseable {
    private static final int PORTS_PER_JVM = 4_000;
    /** Starts anywhere, so that two builds on one machine seldom meet. */
    private static final AtomicInteger NEXT_PORT =
            new AtomicInteger(ThreadLocalRandom.current().nextInt(PORTS_PER_JVM));

    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final HttpServer server;

    public Loopback(HttpHandler handler) {
        this(handler, null);
    }

    /** Over TLS, unless the authority is null. */
    public Loopback(HttpHandler handler, Authority authority) {
        this(handler, authority, 0);
    }

    public Loopback(HttpHandler handler, Authority authority, int port) {
        try {
            var address = new InetSocketAddress(InetAddress.getLoopbackAddress(), port);
            server = authority == null
                    ? HttpServer.create(address, 2_048, "/", handler)
                    : HttpsServer.create(address, 2_048, "/", handler);
            if (server instanceof HttpsServer secure)
                secure.setHttpsConfigurator(new HttpsConfigurator(authority.serving()));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        server.setExecutor(threads);
        server.start();
    }

    /**
     * A port that stays free until it is used, even while its server restarts. It lies below the range that the system hands
     * out, and in a block of this test JVM's own, which it takes in turn.
     */
    public static int freePort() {
        int first = 11_000 + PORTS_PER_JVM * (Integer.getInteger("test.fork", 0) % 4);
        for (int tries = 0; tries < PORTS_PER_JVM; tries++) {
            try (var socket = new ServerSocket(
                    first + NEXT_PORT.getAndIncrement() % PORTS_PER_JVM, 1, InetAddress.getLoopbackAddress())) {
                return socket.getLocalPort();
            } catch (IOException taken) {
                // Another program has this one.
            }
        }
        throw new IllegalStateException("No port is free from " + first + " on.");
    }

    public String url() {
        return (server instanceof HttpsServer ? "https" : "http") + "://127.0.0.1:"
                + server.getAddress().getPort();
    }

    @Override
    public void close() {
        server.stop(0);
        threads.shutdownNow();
    }
}
