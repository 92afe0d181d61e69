package dev.holdpoint.transition;

import dev.holdpoint.json.Json;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.RunPositions;
import dev.holdpoint.repository.ThreadDraft;
import dev.holdpoint.runtime.Checkpoint;
import dev.holdpoint.runtime.Wait;
import dev.holdpoint.runtime.WaitResolution;
import dev.holdpoint.thread.Lease;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Run;
import dev.holdpoint.thread.Sizes;
import dev.holdpoint.wait.OpenWait;
import dev.holdpoint.wait.SignalInbox;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/** Timers and signals. A signal is recorded only under a step that waits for one, so it can never answer a question. */
public final class WaitTransitions {
    public static final int MAX_KEPT_SIGNALS = 100;
    public static final int MAX_KEPT_BYTES = 1 << 20;

    private WaitTransitions() {}

    /** Fixes the deadlines of a pausing node's waits, and ends those whose signal or time has already come. */
    static WaitResolution begin(ThreadDraft thread, Map<String, Wait> waits, Checkpoint checkpoint) {
        List<OpenWait> open = WaitResolution.begin(waits, checkpoint, thread.now());
        WaitResolution resolution = WaitResolution.of(open, inboxFor(thread, open), thread.now());
        if (!open.isEmpty()) store(thread, open, resolution);
        return resolution;
    }

    /** Ends the waits whose time is up, and leaves the turn for any worker. */
    static void expire(ThreadDraft thread) {
        List<OpenWait> open = thread.openWaits();
        WaitResolution resolution = WaitResolution.of(open, inboxFor(thread, open), thread.now());
        if (resolution.endsAWait()) resume(thread, open, resolution, Lease.unclaimed(thread.now()));
    }

    /**
     * Resumes the latest run if it is paused for this signal. Otherwise the signal is kept until a node asks for it, since
     * the steps of a running node must not change under it.
     */
    public static void signal(ThreadDraft thread, SignalInbox.Signal signal, Supplier<Lease> lease) {
        List<OpenWait> open = thread.openWaits();
        SignalInbox inbox = thread.signalsOf(thread.run()).with(signal);
        if (open.stream().anyMatch(wait -> wait.takes(signal))) {
            resume(thread, open, WaitResolution.of(open, inbox, thread.now()), lease.get());
            return;
        }
        if (inbox.signals().size() > MAX_KEPT_SIGNALS || Json.bytes(inbox).length > MAX_KEPT_BYTES)
            throw RequestException.conflict(
                    "too_many_signals",
                    "A run keeps at most " + MAX_KEPT_SIGNALS + " signals, of " + (MAX_KEPT_BYTES >> 20)
                            + " MB in all, that it is not waiting for. This one was not kept.");
        thread.put(Doc.signals(thread.run().number()), inbox);
        thread.touch();
    }

    private static void resume(ThreadDraft thread, List<OpenWait> open, WaitResolution resolution, Lease lease) {
        CallerTransitions.beginNextTurn(thread, lease);
        thread.update(thread.turn().unseen());
        store(thread, open, resolution);
    }

    private static void store(ThreadDraft thread, List<OpenWait> open, WaitResolution resolution) {
        Run run = thread.run();
        thread.update(run.at(resolution.recordedIn(run.checkpoint())));
        RunPositions.growState(thread, Sizes.ofSteps(run.checkpoint().withSteps(resolution.steps())));
        if (!resolution.inbox().equals(inboxFor(thread, open)))
            thread.put(Doc.signals(run.number()), resolution.inbox());
    }

    /** The inbox is read only if some wait could take from it. */
    private static SignalInbox inboxFor(ThreadDraft thread, List<OpenWait> open) {
        return open.stream().allMatch(OpenWait::isTimer) ? SignalInbox.EMPTY : thread.signalsOf(thread.run());
    }
}
