package dev.holdpoint.http.responses;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.service.EventCursor;
import dev.holdpoint.service.ThreadReader;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.StoredMessage;
import dev.holdpoint.thread.Turn;
import dev.holdpoint.wire.PlatformStorage;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Copies stored responses to Foundry's storage. A failure is logged, and never reaches the caller. */
public final class Mirror implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Mirror.class);
    private static final Duration SHUTDOWN_GRACE = Duration.ofSeconds(2);

    private final EngineApi services;
    private final PlatformStorage storage;
    private final ExecutorService followers = Executors.newVirtualThreadPerTaskExecutor();

    /** A copy of one response in progress. If closed before the response has ended, it continues in the background. */
    interface Copy extends AutoCloseable {
        Copy NONE = _ -> {};

        /** Call this before the reply ends, since Foundry may freeze the sandbox from then on. */
        void saveIfEnded(ResponseEncoder encoder);

        @Override
        default void close() {}
    }

    public Mirror(EngineApi services, PlatformStorage storage) {
        this.services = services;
        this.storage = storage;
    }

    PlatformHistory history() {
        return new PlatformHistory(services, storage);
    }

    /** Only a response that is stored is copied. */
    static Copy copyOf(Optional<Mirror> mirror, Caller caller, StoredResponse response, int maxInput) {
        return mirror.filter(_ -> response.record().stored())
                .map(target -> target.begin(caller, response, maxInput))
                .orElse(Copy.NONE);
    }

    /** A background response can be read while it runs, so it is copied at its start too. */
    Copy begin(Caller caller, StoredResponse response, int maxInput) {
        var copy = new ResponseCopy(caller, response, maxInput);
        if (response.record().delivery().background() && response.turn().ending() == null)
            copy.save(new ResponseEncoder(response, _ -> {}).snapshot());
        return copy;
    }

    void delete(Caller caller, String response) {
        try {
            storage.delete(caller, response);
        } catch (IOException e) {
            LOG.warn("The response {} is still in Foundry's storage. {}", response, e.getMessage());
        }
    }

    private final class ResponseCopy implements Copy {
        private final Caller caller;
        private final StoredResponse response;
        private final int maxInput;
        private boolean created;
        private boolean finished;

        ResponseCopy(Caller caller, StoredResponse response, int maxInput) {
            this.caller = caller;
            this.response = response;
            this.maxInput = maxInput;
        }

        @Override
        public void saveIfEnded(ResponseEncoder encoder) {
            finished = encoder.hasEnded();
            if (finished) save(encoder.snapshot());
        }

        private void save(ObjectNode json) {
            try {
                if (created) storage.update(caller, json);
                // The input of a failed response would be replayed with every later turn, and could fail that too.
                else storage.create(caller, json, json.hasNonNull("error") ? List.of() : inputItems());
                created = true;
            } catch (IOException | RequestException e) {
                warn(String.valueOf(e.getMessage()));
            }
        }

        /** Reads the input from the stored messages, not the request, since the agent has removed secrets from the stored ones. */
        private List<ObjectNode> inputItems() {
            ThreadReader reader = services.threadReader();
            List<StoredMessage> messages =
                    reader.messages(caller, response.id().thread()).orElse(List.of());
            // The turn's end is read after the messages, so that a later turn's messages are always cut off.
            int end = reader.attached(caller, response.id())
                    .flatMap(now -> Optional.ofNullable(now.turn().ending()))
                    .map(Turn.Ending::messages)
                    .orElse(messages.size());
            int first = response.turn().firstMessage();
            int afterInput = first
                    + (int) messages.stream()
                            .limit(end)
                            .skip(first)
                            .takeWhile(message -> !message.fromAgent())
                            .count();
            int from = Math.max(first, afterInput - maxInput);
            return Items.of(response.id().thread(), messages).stream()
                    .filter(item -> item.positions().getFirst() >= from
                            && item.positions().getFirst() < afterInput)
                    .map(item -> ItemJson.of(item.id().in(response.record().partition()), item.whole(reader, caller)))
                    .toList();
        }

        @Override
        public void close() {
            if (finished) return;
            try {
                followers.execute(this::follow);
            } catch (RejectedExecutionException stopping) {
                warn("The server stopped first.");
            }
        }

        private void follow() {
            var encoder = new ResponseEncoder(response, _ -> {});
            try (EventCursor cursor = services.threadReader().follow(Responses.runOf(response), response.id())) {
                while (!cursor.hasEnded())
                    cursor.next(Duration.ofMinutes(1)).forEach(entry -> encoder.add(entry.event()));
                saveIfEnded(encoder);
            } catch (RequestException deleted) {
                warn(String.valueOf(deleted.getMessage()));
            } catch (InterruptedException stopping) {
                warn("The server stopped first.");
            }
        }

        private void warn(String cause) {
            LOG.warn("The response {} was not copied to Foundry's storage. {}", Ids.of(response), cause);
        }
    }

    /** Gives the copies of turns that have just ended a moment to finish. */
    @Override
    public void close() {
        followers.shutdown();
        try {
            var _ = followers.awaitTermination(SHUTDOWN_GRACE.toMillis(), TimeUnit.MILLISECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        followers.shutdownNow();
    }
}
