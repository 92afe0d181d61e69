package dev.holdpoint.runtime;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.wait.OpenWait;
import dev.holdpoint.wait.SignalInbox;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Which of a node's timers and signal waits are over at one moment. The server and the test kit both decide it here.
 *
 * @param steps what to record in the checkpoint: each deadline, and the result of each wait that is over
 * @param open the waits that go on
 * @param inbox the signals that no wait took
 */
public record WaitResolution(Map<String, Step> steps, List<OpenWait> open, SignalInbox inbox, boolean endsAWait) {
    /** The deadline is recorded when a wait begins, so that a replay or a retry does not start the wait again. */
    private static final String DEADLINE = "#until";

    /** Longer waits are cut to this, which keeps a deadline within every store's range of times. */
    private static final Duration MAX_WAIT = Duration.ofDays(36_500);

    /** The timers and signal waits among those at which a node has paused. */
    public static List<OpenWait> begin(Map<String, Wait> waits, Checkpoint checkpoint, long now) {
        var open = new ArrayList<OpenWait>();
        waits.forEach((step, wait) -> {
            switch (wait) {
                case Wait.Question _ -> {}
                case Wait.Timer(String name, Duration duration) ->
                    open.add(new OpenWait(step, name, deadline(checkpoint, step, duration, now), null, null));
                case Wait.Signal signal ->
                    open.add(new OpenWait(
                            step,
                            signal.name(),
                            deadline(checkpoint, step, signal.timeout(), now),
                            signal.type(),
                            signal.problem()));
            }
        });
        return open;
    }

    private static long deadline(Checkpoint checkpoint, String step, Duration duration, long now) {
        if (checkpoint.steps().get(step + DEADLINE) instanceof Step.Done(JsonNode recorded)) return recorded.asLong();
        return duration.isNegative()
                ? now
                : now + Collections.min(List.of(duration, MAX_WAIT)).toMillis();
    }

    /** Each wait takes the oldest signal of its name, so a signal ends one wait at most. */
    public static WaitResolution of(List<OpenWait> waits, SignalInbox inbox, long now) {
        var steps = new LinkedHashMap<String, Step>();
        var open = new ArrayList<OpenWait>();
        var signals = new ArrayList<>(inbox.signals());
        for (OpenWait wait : waits) {
            steps.put(wait.step() + DEADLINE, new Step.Done(Json.tree(wait.until())));
            Optional<SignalInbox.Signal> signal =
                    signals.stream().filter(wait::takes).findFirst();
            signal.ifPresent(signals::remove);
            if (signal.isPresent() || wait.until() <= now)
                steps.put(wait.step(), WaitSteps.result(signal.map(SignalInbox.Signal::body)));
            else open.add(wait);
        }
        return new WaitResolution(steps, open, new SignalInbox(signals), open.size() < waits.size());
    }

    public Checkpoint recordedIn(Checkpoint checkpoint) {
        var all = new LinkedHashMap<>(checkpoint.steps());
        all.putAll(steps);
        return checkpoint.withSteps(all);
    }
}
