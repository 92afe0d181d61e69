package dev.holdpoint.channels;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Notice;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.Rule;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.worker.ChatSender;
import dev.holdpoint.worker.ChatSender.Delivery;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps one Slack message for each question up to date, and posts its reminders in that message's thread. */
public final class SlackSender implements ChatSender {
    private static final Logger LOG = LoggerFactory.getLogger(SlackSender.class);

    /** For all the calls of one attempt, which must end before the notice is offered to another replica. */
    private static final Duration TIME_LIMIT = Duration.ofSeconds(11);

    private final SlackApi api;
    private final String defaultChannel;
    private final String server;
    private final Set<String> loggedErrors = ConcurrentHashMap.newKeySet();

    /** {@code server} is the base URL of the links to questions. */
    public SlackSender(SlackApi api, String defaultChannel, String server) {
        this.api = api;
        this.defaultChannel = defaultChannel;
        this.server = server;
    }

    /** Where a message is. {@code channel} is an id, since {@code chat.update} takes no name. */
    private record Place(String channel, String ts) {
        static Place of(JsonNode json) {
            return new Place(json.path("channel").asText(), json.path("ts").asText());
        }

        String receipt() {
            return Json.text(Json.object().put("channel", channel).put("ts", ts));
        }
    }

    @Override
    public Delivery deliver(ThreadId thread, Owner owner, Notice notice) throws InterruptedException {
        return new Attempt(notice, Posting.of(thread, owner, notice, server)).make();
    }

    private final class Attempt {
        private final long end = System.nanoTime() + TIME_LIMIT.toNanos();
        private final Notice notice;
        private final Posting posting;
        private final SlackMessage message;
        private final String channel;

        Attempt(Notice notice, Posting posting) {
            this.notice = notice;
            this.posting = posting;
            this.message = new SlackMessage(posting);
            this.channel = posting.question().rule().map(Rule::channel).orElse(defaultChannel);
        }

        Delivery make() throws InterruptedException {
            Optional<Place> place =
                    Optional.ofNullable(notice.receipt()).flatMap(Json::parse).map(Place::of);
            try {
                if (place.isPresent()) follow(place.get());
                else if (posting.question().isOpen())
                    return new Delivery.Accepted(Place.of(show("chat.postMessage", postedTo(channel)))
                            .receipt());
            } catch (SlackException e) {
                log(e);
                if (!e.isFinal()) return new Delivery.Failed();
            }
            return new Delivery.Accepted(notice.receipt());
        }

        /** The update comes first, since it can be repeated unseen, and shows whether the message is still there. */
        private void follow(Place place) throws SlackException, InterruptedException {
            ObjectNode reply = postedTo(place.channel());
            try {
                show(
                        "chat.update",
                        Json.object().put("channel", place.channel()).put("ts", place.ts()));
                reply.put("thread_ts", place.ts()).put("reply_broadcast", true);
            } catch (SlackException e) {
                if (!e.isFinal()) throw e;
                log(e);
            }
            Notice.Update update = notice.news().update();
            if (update != null && update != Notice.Update.VOTED)
                call("chat.postMessage", message.nudge(update).setAll(reply));
        }

        private JsonNode show(String method, ObjectNode where) throws SlackException, InterruptedException {
            try {
                return call(method, message.whole().setAll(where));
            } catch (SlackException e) {
                if (!e.isAboutContent()) throw e;
                return call(method, message.excerpt().setAll(where));
            }
        }

        private JsonNode call(String method, ObjectNode arguments) throws SlackException, InterruptedException {
            return api.call(method, arguments, Duration.ofNanos(end - System.nanoTime()));
        }

        /** A retry is logged only if its error is new, as when Slack comes back and refuses the token. */
        private void log(SlackException e) {
            if (!loggedErrors.add(e.code()) && notice.attempts() > 0) return;
            LOG.warn(
                    "Slack did not take {} for the question {} in {} ({}). {} {}",
                    notice.news().type(),
                    posting.id(),
                    channel,
                    e.code(),
                    e.remedy(),
                    e.isFinal() ? "It is not sent again." : "It will be sent again.");
        }
    }

    private static ObjectNode postedTo(String channel) {
        return Json.object()
                .put("channel", channel)
                .put("mrkdwn", false)
                .put("unfurl_links", false)
                .put("unfurl_media", false);
    }
}
