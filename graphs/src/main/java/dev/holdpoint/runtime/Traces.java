package dev.holdpoint.runtime;

import java.util.Arrays;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Stack traces that are safe to log. */
public final class Traces {
    private static final int FRAMES = 12;
    private static final int CAUSES = 5;

    private Traces() {}

    /** The message of an exception from an author's code may hold a secret or a user's text. Where it arose cannot. */
    public static String withoutMessages(Throwable failure) {
        return Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
                .limit(CAUSES)
                .map(cause -> cause.getClass().getName()
                        + Arrays.stream(cause.getStackTrace())
                                .limit(FRAMES)
                                .map(frame -> "\n\tat " + frame)
                                .collect(Collectors.joining()))
                .collect(Collectors.joining("\nCaused by: "));
    }
}
