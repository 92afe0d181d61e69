package dev.holdpoint.channels;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import java.time.Duration;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What only the person who clicked sees. It is sent in the background, because Slack waits three seconds for the reply to a
 * click. The click's {@code response_url} is never used, so no request decides where this server connects.
 */
public final class SlackReplies implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(SlackReplies.class);
    private static final Duration TIMEOUT = Duration.ofSeconds(10);

    private final SlackApi api;
    private final ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor();

    public SlackReplies(SlackApi api) {
        this.api = api;
    }

    public void tell(String channel, String member, String text) {
        send(
                "chat.postEphemeral",
                Json.object()
                        .put("channel", channel)
                        .put("user", member)
                        .put("text", "About your click")
                        .set("blocks", Json.array().addAll(Blocks.sections(Blocks.MAX_SECTION, text))));
    }

    public void open(String trigger, ObjectNode view) {
        send("views.open", Json.object().put("trigger_id", trigger).set("view", view));
    }

    private void send(String method, ObjectNode arguments) {
        threads.execute(() -> {
            try {
                api.call(method, arguments, TIMEOUT);
            } catch (SlackException e) {
                LOG.warn("Slack did not take {} after a click ({}). {}", method, e.code(), e.remedy());
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
            }
        });
    }

    @Override
    public void close() {
        threads.shutdownNow();
    }
}
