package dev.holdpoint.rig;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Predicate;

/** A TCP relay on loopback that a test can point elsewhere, or make lose what passes through it. */
public final class Wire implements AutoCloseable {
    private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
    private final List<Socket> sockets = new CopyOnWriteArrayList<>();
    private final Set<Socket> vanished = ConcurrentHashMap.newKeySet();
    private final AtomicReference<String> loseReplyTo = new AtomicReference<>();
    private volatile int target;

    public Wire(int target) throws IOException {
        this.target = target;
        Thread.startVirtualThread(this::accept);
    }

    public int port() {
        return listener.getLocalPort();
    }

    /** New connections go there, as after a change of DNS. */
    public void pointAt(int port) {
        target = port;
    }

    /** The open connections stay open, and carry nothing more. */
    public void vanish() {
        vanished.addAll(sockets);
    }

    /** The next request that holds the text is delivered, and its connection cut when the reply comes. */
    public void loseReplyTo(String text) {
        loseReplyTo.set(text);
    }

    public boolean hasLostIt() {
        return loseReplyTo.get() == null;
    }

    private void accept() {
        while (!listener.isClosed()) {
            try {
                Socket client = listener.accept();
                sockets.add(client);
                var server = new Socket(InetAddress.getLoopbackAddress(), target);
                sockets.add(server);
                var doomed = new AtomicBoolean();
                pump(client, server, bytes -> {
                    String text = loseReplyTo.get();
                    if (text != null && bytes.contains(text) && loseReplyTo.compareAndSet(text, null)) doomed.set(true);
                    return true;
                });
                pump(server, client, _ -> !doomed.get());
            } catch (IOException e) {
                // Closed, or the target is down.
            }
        }
    }

    private void pump(Socket from, Socket to, Predicate<String> passes) {
        Thread.startVirtualThread(() -> {
            try (from;
                    to) {
                to.setTcpNoDelay(true);
                var buffer = new byte[65_536];
                for (int count;
                        (count = from.getInputStream().read(buffer)) > 0
                                && passes.test(new String(buffer, 0, count, UTF_8)); ) {
                    if (!vanished.contains(from)) to.getOutputStream().write(buffer, 0, count);
                }
            } catch (IOException e) {
                // One end has hung up.
            }
        });
    }

    @Override
    public void close() throws IOException {
        listener.close();
        for (Socket socket : sockets) socket.close();
    }
}
