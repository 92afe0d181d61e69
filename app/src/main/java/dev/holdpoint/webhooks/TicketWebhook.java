package dev.holdpoint.webhooks;

import dev.holdpoint.api.RunFailure;
import dev.holdpoint.json.Json;
import dev.holdpoint.support.Ticket;
import dev.holdpoint.support.TicketDesk;
import java.net.URI;
import java.time.Duration;
import java.util.Map;

/** Posts each ticket as JSON, with its effect's key as the {@code Idempotency-Key}. */
public final class TicketWebhook implements TicketDesk {
    private static final int ATTEMPTS = 3;

    private static final Duration BACKOFF = Duration.ofMillis(250);

    private final Poster poster;

    public TicketWebhook(URI url) {
        this.poster = new Poster(url);
    }

    @Override
    public void submit(String key, Ticket ticket) throws InterruptedException {

        for (int attempt = 1; ; attempt++) {
            int status = poster.post(Json.bytes(ticket), Map.of("Idempotency-Key", key));
            if (status / 100 == 2) return;
            // A 409 means that the receiver is still processing this key.
            boolean temporary =
                    status == Poster.NO_ANSWER || status == 408 || status == 409 || status == 429 || status >= 500;
            if (!temporary || attempt == ATTEMPTS) {

                throw new RunFailure(
                        "ticket_webhook_failed",
                        "The ticket webhook (HOLDPOINT_TICKET_WEBHOOK) "
                                + Poster.describe(status) + ". Retrying the run sends "
                                + ticket.id() + " again.");
            }
            Thread.sleep(BACKOFF.multipliedBy(attempt));
        }
    }
}
