package dev.holdpoint.admission;

import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.ThreadDraft;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.ThreadId;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A caller's request to begin a turn.
 *
 * @param thread null for a new thread
 * @param prefetch documents to read along with the thread's header
 * @param queued whether it may be new work, which waits in the admission queue. An answer or a retry goes straight in
 */
public record TurnRequest(
        Caller caller,
        @Nullable Idempotency idempotency,
        @Nullable ThreadId thread,
        List<? extends Doc<?>> prefetch,
        boolean queued,
        Transition transition) {

    /** It runs again if another commit comes first, so it must change nothing but its draft. */
    public interface Transition {
        /** Begins the turn on this draft, or leaves it alone and returns how to begin the turn on a new thread. */
        Optional<Transition> apply(ThreadDraft thread);

        static Transition of(Consumer<ThreadDraft> begin) {
            return thread -> {
                begin.accept(thread);
                return Optional.empty();
            };
        }
    }

    public static TurnRequest onNewThread(
            Caller caller, @Nullable Idempotency idempotency, Consumer<ThreadDraft> begin) {
        return new TurnRequest(caller, idempotency, null, List.of(), true, Transition.of(begin));
    }

    /** For a turn that continues a run. */
    public static TurnRequest onThread(
            Caller caller,
            @Nullable Idempotency idempotency,
            ThreadId thread,
            Doc<?> prefetch,
            Consumer<ThreadDraft> begin) {
        return new TurnRequest(caller, idempotency, thread, List.of(prefetch), false, Transition.of(begin));
    }
}
