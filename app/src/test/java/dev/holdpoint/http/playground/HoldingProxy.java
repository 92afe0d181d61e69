package dev.holdpoint.http.playground;

import com.sun.net.httpserver.HttpExchange;
import dev.holdpoint.rig.Loopback;
import dev.holdpoint.rig.Wait;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;

/** A reverse proxy on loopback. It forwards every request at once, and holds back the replies that a test names. */
final class HoldingProxy implements AutoCloseable {
    private static final Set<String> REQUEST_HEADERS =
            Set.of("Authorization", "Content-Type", "Holdpoint-Visitor", "Idempotency-Key");
    private static final Set<String> REPLY_HEADERS = Set.of("Content-Type", "Content-Security-Policy");

    private final HttpClient client =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
    private final List<Hold> holds = new CopyOnWriteArrayList<>();
    private final List<String> requests = new CopyOnWriteArrayList<>();
    private final String target;
    private final Loopback listener;

    static final class Hold {
        private final String prefix;
        private final CountDownLatch released = new CountDownLatch(1);
        private volatile boolean active = true;
        private volatile boolean hasReply;
        private volatile int failure;

        private Hold(String prefix) {
            this.prefix = prefix;
        }

        Hold awaitReply() {
            Wait.until(() -> hasReply);
            return this;
        }

        /** Later replies pass, and so overtake those that are held. */
        void letLaterOnesPass() {
            active = false;
        }

        void release() {
            letLaterOnesPass();
            released.countDown();
        }

        /** This status replaces the held replies, and later ones until {@link #release}. */
        void keepFailing(int status) {
            failure = status;
            released.countDown();
        }

        /** The held replies are replaced by this status. */
        void fail(int status) {
            failure = status;
            release();
        }
    }

    HoldingProxy(String target) {
        this.target = target;
        this.listener = new Loopback(this::forward);
    }

    String url() {
        return listener.url();
    }

    /** The prefix is that of a request line, such as "GET /agents/". */
    Hold hold(String prefix) {
        var hold = new Hold(prefix);
        holds.add(hold);
        return hold;
    }

    /** The request lines so far that have this prefix. */
    List<String> requests(String prefix) {
        return requests.stream().filter(line -> line.startsWith(prefix)).toList();
    }

    private void forward(HttpExchange exchange) throws IOException {
        String line = exchange.getRequestMethod() + " " + exchange.getRequestURI();
        requests.add(line);
        var request = HttpRequest.newBuilder(URI.create(target + exchange.getRequestURI()))
                .method(
                        exchange.getRequestMethod(),
                        HttpRequest.BodyPublishers.ofByteArray(
                                exchange.getRequestBody().readAllBytes()));
        for (String name : REQUEST_HEADERS) {
            exchange.getRequestHeaders().getOrDefault(name, List.of()).forEach(value -> request.header(name, value));
        }
        try (exchange) {
            HttpResponse<InputStream> reply = client.send(request.build(), HttpResponse.BodyHandlers.ofInputStream());
            try (InputStream body = reply.body()) {
                for (Hold hold : holds) {
                    if (!hold.active || !line.startsWith(hold.prefix)) continue;
                    hold.hasReply = true;
                    hold.released.await();
                    if (hold.failure != 0) {
                        exchange.sendResponseHeaders(hold.failure, -1);
                        return;
                    }
                }
                for (String name : REPLY_HEADERS) {
                    reply.headers()
                            .allValues(name)
                            .forEach(value -> exchange.getResponseHeaders().add(name, value));
                }
                exchange.sendResponseHeaders(reply.statusCode(), 0);
                var buffer = new byte[8_192];
                for (int count; (count = body.read(buffer)) > 0; ) {
                    exchange.getResponseBody().write(buffer, 0, count);
                    exchange.getResponseBody().flush();
                }
            }
        } catch (InterruptedException closing) {
            Thread.currentThread().interrupt();
        }
    }

    @Override
    public void close() {
        listener.close();
        client.shutdownNow();
    }
}
