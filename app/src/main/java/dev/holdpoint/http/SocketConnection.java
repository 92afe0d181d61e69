package dev.holdpoint.http;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.VisitorView;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.eclipse.jetty.websocket.core.CloseStatus;
import org.jspecify.annotations.Nullable;

/**
 * One WebSocket. Each message is served like an HTTP request, with a thread, a memory account and a sign-in of its own. It is
 * read as soon as it arrives, so that pings and a close behind it are seen, but is served only after those before it.
 */
final class SocketConnection implements SocketChannel.Listener {
    /** With this many messages unanswered, the socket is not read until one has been. */
    private static final int MAX_PENDING = 8;

    private final Sockets sockets;
    private final Handshake handshake;
    private final SocketHandler handler;
    private final SocketChannel channel;
    private final Semaphore pending = new Semaphore(MAX_PENDING);
    private final Semaphore closed = new Semaphore(0);
    private final AtomicReference<CompletableFuture<@Nullable Void>> lastTask =
            new AtomicReference<>(CompletableFuture.completedFuture(null));
    private volatile boolean ended;

    /**
     * What a socket keeps of the request that opened it.
     *
     * @param signIn checks that request's credentials again
     */
    record Handshake(Route route, ErrorFormat errors, String principal, Supplier<Caller> signIn, Bodies bodies) {}

    SocketConnection(Sockets sockets, Handshake handshake, SocketHandler handler) {
        this.sockets = sockets;
        this.handshake = handshake;
        this.handler = handler;
        this.channel = new SocketChannel(this, sockets.timeout());
    }

    SocketChannel channel() {
        return channel;
    }

    @Override
    public void opened() {
        sockets.add(this);
        Thread.startVirtualThread(this::pingUntilMaxAge);
    }

    private void pingUntilMaxAge() {
        long deadline = System.nanoTime() + handler.maxAge().toNanos();
        try {
            while (deadline - System.nanoTime() > 0) {
                long wait = Math.min(sockets.heartbeat().toNanos(), deadline - System.nanoTime());
                if (closed.tryAcquire(wait, TimeUnit.NANOSECONDS)) return;
                channel.ping();
            }
            inOrder(earlier -> {
                earlier.join();
                end(CloseStatus.NORMAL, 400, tooOld(handler.maxAge()));
            });
            while (!closed.tryAcquire(sockets.heartbeat().toNanos(), TimeUnit.NANOSECONDS) && !ended) channel.ping();
        } catch (InterruptedException stopping) {
            Thread.currentThread().interrupt();
        }
    }

    private static RequestException tooOld(Duration maxAge) {
        return new RequestException(
                RequestException.Kind.UNSUPPORTED,
                "websocket_connection_limit_reached",
                "",
                "This socket has reached its limit of " + maxAge.toMinutes()
                        + " minutes. Open another, and send again any message that has had no reply.");
    }

    @Override
    public void arriving(InputStream message, long number) {
        inOrder(earlier -> {
            pending.acquireUninterruptibly();
            try {
                serve(message, number, earlier);
            } finally {
                pending.release();
            }
        });
    }

    private void serve(InputStream message, long number, CompletableFuture<@Nullable Void> earlier) {
        var json = new AtomicReference<JsonNode>(MissingNode.getInstance());
        sockets.requests()
                .serve(
                        handshake.route(),
                        handshake.errors(),
                        () -> sockets.memory().scope(handshake.principal(), () -> {
                            byte[] bytes = handshake.bodies().bytesOfMessage(message, sockets.memory());
                            earlier.join();
                            if (ended) return false;
                            json.set(Bodies.parse(bytes, sockets.memory()));
                            sockets.requireRunning();
                            handler.serve(new SocketMessage(
                                    channel,
                                    handshake.signIn().get(),
                                    new JsonField("", json.get()),
                                    number,
                                    sockets.heartbeat(),
                                    sockets.beforeReplyEnds()));
                            return true;
                        }),
                        (status, error) -> {
                            earlier.join();
                            boolean isVisitor = handshake.principal().equals(Owner.VISITOR);
                            send(handler.error(json.get(), status, isVisitor ? VisitorView.error(error) : error));
                            // A socket's credentials cannot be renewed, so no later message could succeed.
                            if (status == 401 && !isSignedIn()) close(CloseStatus.POLICY_VIOLATION, error.code());
                        });
    }

    /** A visitor also gets a 401 for an agent that is not public, and may go on to one that is. */
    private boolean isSignedIn() {
        try {
            var _ = handshake.signIn().get();
            return true;
        } catch (RequestException refused) {
            return false;
        }
    }

    @Override
    public void closed() {
        closed.release();
        sockets.remove(this);
        inOrder(earlier -> {
            earlier.join();
            handler.closed();
        });
    }

    /** Starts the task at once, and gives it the future that completes when all earlier tasks have ended. */
    private void inOrder(Consumer<CompletableFuture<@Nullable Void>> task) {
        var done = new CompletableFuture<@Nullable Void>();
        CompletableFuture<@Nullable Void> earlier = lastTask.getAndSet(done);
        Thread.startVirtualThread(() -> {
            try {
                task.accept(earlier);
            } finally {
                earlier.join();
                done.complete(null);
            }
        });
    }

    private void end(int code, int status, RequestException error) {
        send(handler.error(MissingNode.getInstance(), status, error));
        close(code, error.code());
    }

    /** No message is served after this, since its client could not be told the result. */
    void close(int code, String reason) {
        ended = true;
        channel.close(code, reason);
    }

    private void send(JsonNode frame) {
        try {
            channel.send(List.of(Json.bytes(frame)));
        } catch (IOException clientHasGone) {
            // The client has disconnected, so no error can be sent.
        }
    }
}
