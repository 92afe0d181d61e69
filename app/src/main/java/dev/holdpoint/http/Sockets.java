package dev.holdpoint.http;

import dev.holdpoint.budget.RequestMemory;
import dev.holdpoint.thread.RequestException;
import io.javalin.http.Context;
import java.io.IOException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.eclipse.jetty.ee10.servlet.ServletContextRequest;
import org.eclipse.jetty.http.HttpException;
import org.eclipse.jetty.util.Blocker;
import org.eclipse.jetty.websocket.core.CloseStatus;
import org.eclipse.jetty.websocket.core.server.Handshaker;
import org.eclipse.jetty.websocket.core.server.WebSocketServerComponents;

/** Upgrades requests to WebSockets, and holds those that are open. */
final class Sockets {
    private final ActiveRequests requests;
    private final RequestMemory memory;
    private final Duration heartbeat;
    private final Duration timeout;
    private final Runnable beforeReplyEnds;
    private final Set<SocketConnection> open = ConcurrentHashMap.newKeySet();
    private volatile boolean stopping;

    Sockets(
            ActiveRequests requests,
            RequestMemory memory,
            Duration heartbeat,
            Duration timeout,
            Runnable beforeReplyEnds) {
        this.requests = requests;
        this.memory = memory;
        // Pings also keep an idle socket inside the timeout, so they are sent even if streams have no heartbeat.
        this.heartbeat = Collections.min(List.of(heartbeat, timeout.dividedBy(3)));
        this.timeout = timeout;
        this.beforeReplyEnds = beforeReplyEnds;
    }

    void upgrade(Context context, SocketConnection.Handshake handshake, SocketHandler handler) throws IOException {
        requireRunning();
        var request = ServletContextRequest.getServletContextRequest(context.req());
        try (Blocker.Callback sent = Blocker.callback()) {
            boolean upgraded;
            try {
                upgraded = Handshaker.newInstance()
                        .upgradeRequest(
                                (_, response, _) -> {
                                    // Compression would hold a few hundred kilobytes outside the heap for each socket.
                                    response.setExtensions(List.of());
                                    return new SocketConnection(this, handshake, handler).channel();
                                },
                                request,
                                request.getServletContextResponse(),
                                sent,
                                WebSocketServerComponents.getWebSocketComponents(
                                        request.getServletContext().getContextHandler()),
                                socket -> socket.setIdleTimeout(timeout));
            } catch (RuntimeException e) {
                if (!(e instanceof HttpException)) throw e;
                upgraded = false;
            }
            if (upgraded) {
                sent.block();
                return;
            }
            sent.succeeded();
        }
        throw new RequestException(
                RequestException.Kind.UNSUPPORTED,
                "upgrade_required",
                "",
                "GET on this route opens a WebSocket, and needs the headers of its handshake (RFC 6455).");
    }

    void requireRunning() {
        if (stopping)
            throw RequestException.unavailable("shutting_down", "This server is shutting down, and started nothing.");
    }

    /** Refuses the messages that have not been started. */
    void beginToStop() {
        stopping = true;
    }

    void closeAll() {
        open.forEach(socket -> socket.close(CloseStatus.SHUTDOWN, "shutting_down"));
    }

    void add(SocketConnection socket) {
        open.add(socket);
    }

    void remove(SocketConnection socket) {
        open.remove(socket);
    }

    ActiveRequests requests() {
        return requests;
    }

    RequestMemory memory() {
        return memory;
    }

    Duration heartbeat() {
        return heartbeat;
    }

    Duration timeout() {
        return timeout;
    }

    Runnable beforeReplyEnds() {
        return beforeReplyEnds;
    }
}
