package dev.holdpoint.channels;

import dev.holdpoint.config.ChatSettings;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Notice;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.webhooks.Poster;
import dev.holdpoint.worker.ChatSender;
import dev.holdpoint.worker.ChatSender.Delivery;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Posts cards to a Teams workflow. Such a card cannot be updated, so votes and closings are not sent. */
public final class TeamsSender implements ChatSender {
    private static final Logger LOG = LoggerFactory.getLogger(TeamsSender.class);

    private final Poster poster;
    private final String server;

    /** {@code server} is the base URL of the links to questions. */
    public TeamsSender(ChatSettings.Teams settings, String server) {
        this.poster = new Poster(settings.url());
        this.server = server;
    }

    @Override
    public Delivery deliver(ThreadId thread, Owner owner, Notice notice) throws InterruptedException {
        Posting posting = Posting.of(thread, owner, notice, server);
        Notice.Update update = notice.news().update();
        if (!posting.question().isOpen() || update == Notice.Update.VOTED) return new Delivery.Accepted(null);
        int status = poster.post(Json.bytes(new TeamsCard(posting).message(update)), Map.of());
        if (status / 100 == 2) return new Delivery.Accepted(null);
        // A workflow that is switched off answers 400, so only a card that is too large can never be taken.
        boolean isFinal = status == 413;
        if (isFinal || notice.attempts() == 0)
            LOG.warn(
                    "Teams {} to {} for the question {}. Check that the workflow of HOLDPOINT_TEAMS_WEBHOOK_URL is on, and that anyone may trigger it. {}",
                    Poster.describe(status),
                    notice.news().type(),
                    posting.id(),
                    isFinal ? "It is not sent again." : "It will be sent again.");
        return isFinal ? new Delivery.Accepted(null) : new Delivery.Failed();
    }
}
