package dev.holdpoint.webhooks;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.config.QuestionSettings;
import dev.holdpoint.json.Digests;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Notice;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.thread.Turn;
import dev.holdpoint.wire.WireJson;
import dev.holdpoint.worker.NoticeSender;
import java.time.Instant;
import java.util.Base64;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Posts notices in the Standard Webhooks format. */
public final class NoticeWebhook implements NoticeSender {
    private static final Logger LOG = LoggerFactory.getLogger(NoticeWebhook.class);

    private final Poster poster;
    private final String server;
    private final byte[] key;

    /** {@code server} is the base URL of the links to questions. */
    public NoticeWebhook(QuestionSettings.Webhook settings, String server) {
        this.server = server;
        this.poster = new Poster(settings.url());
        this.key = Base64.getDecoder().decode(settings.secret().reveal());
    }

    @Override
    public boolean deliver(ThreadId thread, Owner owner, Notice notice) throws InterruptedException {
        byte[] body = Json.bytes(Json.object()
                .put("type", notice.news().type())
                .put("timestamp", WireJson.time(notice.at()))
                .set("data", data(thread, notice.news()).put("owner", WireJson.owner(owner))));
        String now = Long.toString(Instant.now().getEpochSecond());
        int status = poster.post(
                body,
                Map.of(
                        "webhook-id",
                        notice.id(),
                        "webhook-timestamp",
                        now,
                        "webhook-signature",
                        "v1," + sign(notice.id() + "." + now + ".", body)));
        if (status / 100 == 2) return true;
        if (notice.attempts() == 0)
            LOG.warn(
                    "The webhook (HOLDPOINT_WEBHOOK_URL) {}. The notice {} will be sent again.",
                    Poster.describe(status),
                    notice.id());
        return false;
    }

    private ObjectNode data(ThreadId thread, Notice.News news) {
        if (news.question() != null)
            return WireJson.question(thread, news.question())
                    .put("link", WireJson.link(server, thread.id(news.question().number())));
        Turn.Ending ending = requireNonNull(news.ending());
        String run = thread.id(news.run()).toString();
        return Json.object()
                .put("id", run)
                .put("run_id", run)
                .put("agent", news.agent())
                .put("status", ending.status().label())
                .set("error", ending.failure() == null ? null : WireJson.failure(ending.failure()));
    }

    private String sign(String prefix, byte[] body) {
        return Base64.getEncoder().encodeToString(Digests.hmac(key, prefix, body));
    }
}
