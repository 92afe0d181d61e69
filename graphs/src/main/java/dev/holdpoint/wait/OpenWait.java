package dev.holdpoint.wait;

import dev.holdpoint.json.SinceFormat;
import org.jspecify.annotations.Nullable;

/**
 * A timer, or a wait for a signal, with its deadline fixed.
 *
 * @param type the name of the class that a signal's body must fit, or null for a timer
 * @param problem why the last signal of this name was set aside, if one was
 */
@SinceFormat(2)
public record OpenWait(
        String step,
        String name,
        long until,
        @Nullable String type,
        @Nullable String problem) {
    public boolean isTimer() {
        return type == null;
    }

    /** A signal that arrives after the deadline is too late, even if no server has handled the deadline yet. */
    public boolean takes(SignalInbox.Signal signal) {
        return !isTimer() && name.equals(signal.name()) && signal.at() <= until;
    }
}
