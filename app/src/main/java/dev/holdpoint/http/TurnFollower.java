package dev.holdpoint.http;

import dev.holdpoint.admission.TurnAdmission;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.service.EventCursor;
import dev.holdpoint.thread.Event;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.RequestException;
import java.io.IOException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A request that stays with its turn to the end. */
public record TurnFollower(EngineApi services, RequestContext request, Id run, Id turn, OnDisconnect onDisconnect) {
    private static final Duration DISCONNECT_CHECK_INTERVAL = Duration.ofMillis(500);

    /** What the turn owes to this request. */
    public enum OnDisconnect {
        /** Nothing: it is only watched. */
        IGNORE,
        /** It is cancelled if the client leaves. */
        CANCEL_TURN,
        /** It goes on if the client leaves, since an answer that was taken must have its effect. */
        FINISH_TURN
    }

    /** With a key, a client may come back for the same turn. */
    public static TurnFollower of(
            EngineApi services, RequestContext request, TurnAdmission.Accepted accepted, boolean background) {
        OnDisconnect onDisconnect = background
                        || accepted.repeated()
                        || request.header("Idempotency-Key").isPresent()
                ? OnDisconnect.IGNORE
                : accepted.turn().equals(accepted.run()) ? OnDisconnect.CANCEL_TURN : OnDisconnect.FINISH_TURN;
        return new TurnFollower(services, request, accepted.run(), accepted.turn(), onDisconnect);
    }

    /**
     * Passes on each event, to the last.
     *
     * @param kept false if the thread may be one that goes when its run has ended
     */
    public void await(Consumer<Event> listener, boolean kept) throws IOException, InterruptedException {
        followToEnd(listener, null, kept);
    }

    /**
     * The same, sending what the listener writes to the stream, all but its last frames.
     *
     * @return why the stream must stop before the turn's end, if it must
     */
    public Optional<RequestException> stream(Consumer<Event> listener, EventStream out, boolean kept)
            throws IOException {
        try {
            followToEnd(listener, out, kept);
            return Optional.empty();
        } catch (RequestException deleted) {
            return Optional.of(deleted);
        } catch (InterruptedException stopping) {
            return Optional.of(RequestException.leftRunning());
        }
    }

    private void followToEnd(Consumer<Event> listener, @Nullable EventStream out, boolean kept)
            throws IOException, InterruptedException {
        try (EventCursor cursor = services.threadReader().follow(run, turn)) {
            follow(cursor, listener, out);
        } catch (IOException clientHasGone) {
            if (onDisconnect == OnDisconnect.CANCEL_TURN) services.runs().cancelTurn(request.caller(), turn);
            throw clientHasGone;
        }
        if (kept || onDisconnect == OnDisconnect.IGNORE) return;
        try {
            services.threads().delivered(turn);
        } catch (RequestException unavailable) {
            // The thread goes when its grace is over.
        }
    }

    private void follow(EventCursor cursor, Consumer<Event> listener, @Nullable EventStream out)
            throws IOException, InterruptedException {
        Duration timeout = out == null
                ? DISCONNECT_CHECK_INTERVAL
                : Collections.min(List.of(DISCONNECT_CHECK_INTERVAL, out.heartbeat()));
        Duration silence = Duration.ZERO;
        if (out != null) out.flush();
        while (true) {
            List<EventCursor.Entry> entries = cursor.next(timeout);
            entries.forEach(entry -> listener.accept(entry.event()));
            if (cursor.hasEnded()) return;
            if (entries.isEmpty() && request.clientHasGone()) throw new IOException("The client has gone.");
            if (out == null) continue;
            silence = out.hasFrames() ? Duration.ZERO : silence.plus(timeout);
            if (silence.compareTo(out.heartbeat()) >= 0) {
                out.keepAlive();
                silence = Duration.ZERO;
            }
            if (out.hasFrames()) out.flush();
        }
    }
}
