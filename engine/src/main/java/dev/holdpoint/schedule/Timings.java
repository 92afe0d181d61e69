package dev.holdpoint.schedule;

import static java.util.Objects.requireNonNull;

import dev.holdpoint.api.Text;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Timing;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.function.Function;

/** Reads a schedule's timing from what its author wrote, and finds its ticks. */
public final class Timings {
    private static final Duration MIN_INTERVAL = Duration.ofSeconds(1);
    private static final Duration MAX_INTERVAL = Duration.ofDays(36_500);
    private static final int MAX_CRON_LENGTH = 500;

    private Timings() {}

    /**
     * The fields of a request or an agent file, as text.
     *
     * @param durations reads a duration as the settings write one. ISO 8601 is accepted besides
     * @throws RequestException with the field that is wrong, and a message that starts with that field's name
     */
    public static Timing read(
            Optional<String> cron,
            Optional<String> timezone,
            Optional<String> every,
            Function<String, Optional<Duration>> durations) {
        if (every.isEmpty())
            return new Timing(
                    cron(cron.orElseThrow(() -> wrong("cron", "or every is required.")), timezone.orElse("UTC")), null);
        if (cron.isPresent()) throw wrong("every", "cannot be given together with cron.");
        if (timezone.isPresent())
            throw wrong("timezone", "applies only to cron. An interval is the same in every zone.");
        String text = Text.trim(every.get());
        Duration interval = durations
                .apply(text)
                .or(() -> isoDuration(text))
                .filter(given -> given.compareTo(MIN_INTERVAL) >= 0 && given.compareTo(MAX_INTERVAL) <= 0)
                .orElseThrow(() ->
                        wrong("every", "must be a duration such as 30s, 15m, 12h, 7d or PT15M, from 1s to 36500d."));
        return new Timing(null, new Timing.Every(text, interval.toMillis()));
    }

    private static Optional<Duration> isoDuration(String text) {
        try {
            return Optional.of(Duration.parse(text));
        } catch (DateTimeException _) {
            return Optional.empty();
        }
    }

    private static Timing.Cron cron(String given, String timezone) {
        if (given.length() > MAX_CRON_LENGTH)
            throw wrong("cron", "is over its length limit of " + MAX_CRON_LENGTH + " characters.");
        String expression = Text.trim(given).replaceAll("(?U)\\s+", " ");
        ZoneId zone = zone(Text.trim(timezone));
        try {
            var _ = new CronTimes(expression, zone).after(Instant.EPOCH);
        } catch (NoSuchElementException _) {
            throw wrong("cron", "names no date that exists, so it would never tick.");
        } catch (RuntimeException e) {
            // The library reports some mistakes with exceptions other than IllegalArgumentException.
            String reason = e instanceof IllegalArgumentException
                    ? " " + Text.shorten(String.valueOf(e.getMessage()), 200)
                    : "";
            throw wrong("cron", "must be a cron expression such as \"30 8 * * MON-FRI\"." + reason);
        }
        return new Timing.Cron(expression, zone.getId());
    }

    private static ZoneId zone(String name) {
        try {
            return ZoneId.of(ZoneId.getAvailableZoneIds().stream()
                    .filter(name::equalsIgnoreCase)
                    .findAny()
                    .orElse(name));
        } catch (DateTimeException _) {
            throw wrong(
                    "timezone",
                    "must be a time zone such as Europe/Berlin or UTC, which \"" + Text.shorten(name, 80)
                            + "\" is not.");
        }
    }

    private static RequestException wrong(String field, String problem) {
        return RequestException.invalid(field, field + " " + problem);
    }

    /** The first tick after {@code time}, of a schedule that was made at {@code createdAt}. */
    static long tickAfter(Timing timing, long createdAt, long time) {
        Timing.Cron cron = timing.cron();
        if (cron != null)
            return new CronTimes(cron.expression(), ZoneId.of(cron.timezone()))
                    .after(Instant.ofEpochMilli(time))
                    .toEpochMilli();
        long interval = requireNonNull(timing.every()).millis();
        return time + interval - Math.floorMod(time - createdAt, interval);
    }
}
