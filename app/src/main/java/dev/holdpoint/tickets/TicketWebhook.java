package dev.holdpoint.tickets;

import dev.holdpoint.api.RunFailure;
import dev.holdpoint.json.Json;
import dev.holdpoint.support.Ticket;
import dev.holdpoint.support.TicketDesk;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;

/** Posts each ticket as JSON, under its effect's key as {@code Idempotency-Key}. */
public final class TicketWebhook implements TicketDesk {
    private static final int ATTEMPTS = 3;
    private static final Duration TIMEOUT = Duration.ofSeconds(15);
    private static final Duration BACKOFF = Duration.ofMillis(250);

    private final URI url;
    private final HttpClient client = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .connectTimeout(TIMEOUT)
            .build();

    public TicketWebhook(URI url) {
        this.url = url;
    }

    @Override
    public void submit(String key, Ticket ticket) throws InterruptedException {
        HttpRequest request = HttpRequest.newBuilder(url)
                .timeout(TIMEOUT)
                .header("Content-Type", "application/json")
                .header("Idempotency-Key", key)
                .POST(HttpRequest.BodyPublishers.ofByteArray(Json.bytes(ticket)))
                .build();
        for (int attempt = 1; ; attempt++) {
            int status = post(request);
            if (status / 100 == 2) return;
            // A 409 is how a receiver says that it is still working on this key.
            boolean passing = status == 0 || status == 408 || status == 409 || status == 429 || status >= 500;
            if (!passing || attempt == ATTEMPTS) {
                // The address stays out of the message, as it may hold a token.
                throw new RunFailure(
                        "ticket_webhook_failed",
                        "The ticket webhook (HOLDPOINT_TICKET_WEBHOOK) "
                                + (status == 0 ? "did not answer" : "answered " + status) + ". Retrying the run sends "
                                + ticket.id() + " again.");
            }
            Thread.sleep(BACKOFF.multipliedBy(attempt));
        }
    }

    /** The status, or 0 if there was none. The body is not read, so one that never ends holds nothing up. */
    private int post(HttpRequest request) throws InterruptedException {
        try {
            HttpResponse<InputStream> response = client.send(request, HttpResponse.BodyHandlers.ofInputStream());
            response.body().close();
            return response.statusCode();
        } catch (IOException e) {
            return 0;
        }
    }
}
