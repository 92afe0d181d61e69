package dev.holdpoint.report;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Text;
import dev.holdpoint.json.Schemas;
import java.util.Arrays;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Formats stack traces for the log. An author's exception message may hold a secret or a user's text. */
public enum StackTraces {
    WITHOUT_MESSAGES,
    /** For local development. */
    WITH_MESSAGES;

    private static final int FRAMES = 12;
    private static final int CAUSES = 5;
    private static final int MAX_MESSAGE_LENGTH = 1_000;

    public static String withoutMessages(Throwable failure) {
        return WITHOUT_MESSAGES.of(failure);
    }

    public String of(Throwable failure) {
        return Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
                .limit(CAUSES)
                .map(cause -> cause.getClass().getName()
                        + (this == WITH_MESSAGES ? Optional.ofNullable(cause.getMessage()) : ownMessage(cause))
                                .map(message -> ": "
                                        + Text.shorten(message, MAX_MESSAGE_LENGTH)
                                                .replaceAll("\\p{Cc}+", " "))
                                .orElse("")
                        + Arrays.stream(cause.getStackTrace())
                                .limit(FRAMES)
                                .map(frame -> "\n\tat " + frame)
                                .collect(Collectors.joining()))
                .collect(Collectors.joining("\nCaused by: "));
    }

    /** The message, if the authors' API threw the exception. Such messages name keys and types, never values. */
    public static Optional<String> ownMessage(Throwable failure) {
        return Arrays.stream(failure.getStackTrace())
                .findFirst()
                .map(StackTraceElement::getClassName)
                .filter(thrower -> thrower.startsWith(Agent.class.getPackageName() + ".")
                        || thrower.equals(Schemas.class.getName()))
                .map(_ -> failure.getMessage());
    }
}
