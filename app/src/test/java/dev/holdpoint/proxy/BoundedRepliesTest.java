package dev.holdpoint.proxy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdpoint.rig.Loopback;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpTimeoutException;
import java.time.Duration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class BoundedRepliesTest {
    /** Sends as many bytes as the path says. With none, it leaves the body open. */
    @AutoClose
    private final Loopback server = new Loopback(exchange -> {
        int length = Integer.parseInt(exchange.getRequestURI().getPath().substring(1));
        exchange.sendResponseHeaders(200, 0);
        exchange.getResponseBody().write(new byte[length]);
        exchange.getResponseBody().flush();
        if (length > 0) exchange.close();
    });

    private BoundedReplies.Reply get(int length, Duration timeout) throws IOException, InterruptedException {
        HttpRequest request =
                HttpRequest.newBuilder(URI.create(server.url() + "/" + length)).build();
        return BoundedReplies.send(HttpClient.newHttpClient(), request, 1, timeout);
    }

    @Test
    void aReplyOverTheLimitIsRefusedByName() throws Exception {
        assertThat(get(1 << 20, Duration.ofMinutes(1)).body()).hasSize(1 << 20);
        assertThatThrownBy(() -> get((1 << 20) + 1, Duration.ofMinutes(1)))
                .isInstanceOfSatisfying(
                        IOException.class,
                        e -> assertThat(BoundedReplies.describe(e)).contains("limit of 1 MB"));
    }

    @Test
    void aStalledBodyTimesOut() {
        assertThatThrownBy(() -> get(0, Duration.ofMillis(200))).isInstanceOf(HttpTimeoutException.class);
    }
}
