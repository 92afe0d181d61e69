package dev.holdpoint.wait;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.json.SinceFormat;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The signals that a run has received and no wait has taken, oldest first. */
@SinceFormat(2)
public record SignalInbox(List<Signal> signals) {
    public static final SignalInbox EMPTY = new SignalInbox(List.of());

    /** A name is one segment of a URL's path, so it has no character that a proxy would read as part of the URL. */
    private static final Pattern NAME = Pattern.compile("[\\p{L}\\p{N}_][\\p{L}\\p{M}\\p{N} _.:@-]{0,99}");

    public record Signal(String name, JsonNode body, long at) {}

    public static Optional<String> problemWithName(String name) {
        return NAME.matcher(name).matches()
                ? Optional.empty()
                : Optional.of(
                        "A signal's name needs 1 to 100 letters, digits, spaces or _ . : @ -, and starts with a letter, a digit or _.");
    }

    public SignalInbox with(Signal signal) {
        return new SignalInbox(
                Stream.concat(signals.stream(), Stream.of(signal)).toList());
    }
}
