package dev.holdpoint.http;

import dev.holdpoint.run.Door;
import dev.holdpoint.run.Feed;
import dev.holdpoint.run.Intake;
import dev.holdpoint.run.data.Event;
import dev.holdpoint.run.data.Id;
import dev.holdpoint.run.data.Refusal;
import java.io.IOException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A request that stays with its turn to the end. */
public record Attendance(Door door, Call call, Id run, Id turn, Stake stake) {
    private static final Duration BETWEEN_LOOKS = Duration.ofMillis(500);

    /** What the turn owes to this request. */
    public enum Stake {
        /** Nothing: it is only watched. */
        NONE,
        /** It is cancelled if the client leaves. */
        WANTED,
        /** It goes on if the client leaves, since an answer that was taken must have its effect. */
        OWED
    }

    /** With a key, a client may come back for the same turn. */
    public static Attendance of(Door door, Call call, Intake.Accepted accepted, boolean background) {
        Stake stake = background
                        || accepted.repeated()
                        || call.header("Idempotency-Key").isPresent()
                ? Stake.NONE
                : accepted.turn().equals(accepted.run()) ? Stake.WANTED : Stake.OWED;
        return new Attendance(door, call, accepted.run(), accepted.turn(), stake);
    }

    /**
     * Passes on each event, to the last.
     *
     * @param kept false if the thread may be one that goes when its run has ended
     */
    public void await(Consumer<Event> listener, boolean kept) throws IOException, InterruptedException {
        stay(listener, null, kept);
    }

    /**
     * The same, sending what the listener writes to the stream, all but its last frames.
     *
     * @return why the stream must stop before the turn's end, if it must
     */
    public Optional<Refusal> stream(Consumer<Event> listener, EventStream out, boolean kept) throws IOException {
        try {
            stay(listener, out, kept);
            return Optional.empty();
        } catch (Refusal deleted) {
            return Optional.of(deleted);
        } catch (InterruptedException stopping) {
            return Optional.of(Refusal.leftRunning());
        }
    }

    private void stay(Consumer<Event> listener, @Nullable EventStream out, boolean kept)
            throws IOException, InterruptedException {
        try (Feed feed = door.threadReader().follow(run, turn)) {
            follow(feed, listener, out);
        } catch (IOException clientHasGone) {
            if (stake == Stake.WANTED) door.runs().cancelTurn(call.caller(), turn);
            throw clientHasGone;
        }
        if (kept || stake == Stake.NONE) return;
        try {
            door.threads().delivered(turn);
        } catch (Refusal unavailable) {
            // The thread goes when its grace is over.
        }
    }

    private void follow(Feed feed, Consumer<Event> listener, @Nullable EventStream out)
            throws IOException, InterruptedException {
        Duration patience = out == null ? BETWEEN_LOOKS : Collections.min(List.of(BETWEEN_LOOKS, out.heartbeat()));
        Duration silence = Duration.ZERO;
        if (out != null) out.flush();
        while (true) {
            List<Feed.Entry> entries = feed.next(patience);
            entries.forEach(entry -> listener.accept(entry.event()));
            if (feed.hasEnded()) return;
            if (entries.isEmpty() && call.clientHasGone()) throw new IOException("The client has gone.");
            if (out == null) continue;
            silence = out.hasFrames() ? Duration.ZERO : silence.plus(patience);
            if (silence.compareTo(out.heartbeat()) >= 0) {
                out.keepAlive();
                silence = Duration.ZERO;
            }
            if (out.hasFrames()) out.flush();
        }
    }
}
