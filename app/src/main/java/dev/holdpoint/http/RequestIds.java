package dev.holdpoint.http;

import static java.util.Objects.requireNonNullElse;

import io.javalin.http.Context;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ThreadLocalRandom;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The id that ties a reply to its request and to the log. */
final class RequestIds {
    static final String HEADER = "x-request-id";

    private static final Pattern TRACEPARENT =
            Pattern.compile("\\p{XDigit}{2}-(?!0{32})(\\p{XDigit}{32})-\\p{XDigit}{16}-\\p{XDigit}{2}.*");
    /** A caller's own id is copied into headers and log lines, so it is limited to safe characters. */
    private static final Pattern PLAIN = Pattern.compile("[\\w.:/=+|-]{1,200}");

    private static final int TRACEPARENT_LENGTH = 55;

    private RequestIds() {}

    static Optional<String> traceparent(Context context) {
        return Optional.ofNullable(context.header("traceparent"))
                .filter(TRACEPARENT.asMatchPredicate())
                .map(value -> value.substring(0, TRACEPARENT_LENGTH));
    }

    /** The trace id if there is one, else the caller's request id, else a new id. */
    static String of(Context context) {
        Matcher traced = TRACEPARENT.matcher(requireNonNullElse(context.header("traceparent"), ""));
        if (traced.matches()) return traced.group(1);
        String given = context.header(HEADER);
        if (given != null && PLAIN.matcher(given).matches()) return given;
        return new UUID(
                        ThreadLocalRandom.current().nextLong(),
                        ThreadLocalRandom.current().nextLong())
                .toString();
    }
}
