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

/** An HTTP server on a free port of this machine. */
public final class Loopback implements AutoCloseable {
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

    public static int freePort() {
        try (var socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            return socket.getLocalPort();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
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
