package dev.holdpoint.http;

import dev.holdpoint.admission.TurnAdmission;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.service.EventCursor;
import dev.holdpoint.thread.Caller;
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

/** Delivers a turn's events to one client until the turn ends, over any transport. */
public record TurnFollower(EngineApi services, Client client, Id run, Id turn, OnDisconnect onDisconnect) {
    private static final Duration DISCONNECT_CHECK_INTERVAL = Duration.ofMillis(500);

    /** The party that waits for the turn. */
    public interface Client {
        Caller caller();

        boolean clientHasGone();
    }

    /** Buffers an encoder's frames on their way to the client. */
    public interface FrameSink {
        /** The longest that the stream may stay silent. */
        Duration heartbeat();

        boolean hasFrames();

        void keepAlive();

        /** Sends the buffered frames, or only opens the stream if there are none. Throws if the client has gone. */
        void flush() throws IOException;
    }

    /** What happens to the turn if the client disconnects. */
    public enum OnDisconnect {
        /** Nothing: the client is only an observer. */
        IGNORE,
        /** The turn is cancelled, because it started a run that nobody is waiting for any more. */
        CANCEL_TURN,
        /** The turn continues, because an accepted answer must take effect. */
        FINISH_TURN
    }

    /** {@code detached} means that the client may come back for the turn: it runs in the background, or has an idempotency key. */
    public static TurnFollower of(
            EngineApi services, Client client, TurnAdmission.Accepted accepted, boolean detached) {
        OnDisconnect onDisconnect = detached || accepted.repeated()
                ? OnDisconnect.IGNORE
                : accepted.turn().equals(accepted.run()) ? OnDisconnect.CANCEL_TURN : OnDisconnect.FINISH_TURN;
        return new TurnFollower(services, client, accepted.run(), accepted.turn(), onDisconnect);
    }

    /**
     * Passes each event to the listener, until the turn ends.
     *
     * @param kept false if the thread may be a temporary one, which can be deleted once its reply is delivered
     */
    public void await(Consumer<Event> listener, boolean kept) throws IOException, InterruptedException {
        followToEnd(listener, null, kept);
    }

    /**
     * Like {@link #await}, and flushes the frames that the listener writes to {@code out}. The caller sends the last
     * frames.
     *
     * @return the error that stopped the stream before the turn ended, if any
     */
    public Optional<RequestException> stream(Consumer<Event> listener, FrameSink out, boolean kept) throws IOException {
        try {
            followToEnd(listener, out, kept);
            return Optional.empty();
        } catch (RequestException deleted) {
            return Optional.of(deleted);
        } catch (InterruptedException stopping) {
            return Optional.of(RequestException.leftRunning());
        }
    }

    private void followToEnd(Consumer<Event> listener, @Nullable FrameSink out, boolean kept)
            throws IOException, InterruptedException {
        try (EventCursor cursor = services.threadReader().follow(run, turn)) {
            follow(cursor, listener, out);
        } catch (IOException clientHasGone) {
            if (onDisconnect == OnDisconnect.CANCEL_TURN) services.runs().cancelTurn(client.caller(), turn);
            throw clientHasGone;
        }
        if (kept || onDisconnect == OnDisconnect.IGNORE) return;
        try {
            services.threads().delivered(turn);
        } catch (RequestException unavailable) {
            // The thread is still deleted when its grace period ends.
        }
    }

    private void follow(EventCursor cursor, Consumer<Event> listener, @Nullable FrameSink out)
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
            if (entries.isEmpty() && client.clientHasGone()) throw new IOException("The client has gone.");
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
