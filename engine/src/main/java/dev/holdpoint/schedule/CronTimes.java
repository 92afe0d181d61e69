package dev.holdpoint.schedule;

import com.cronutils.model.CronType;
import com.cronutils.model.definition.CronDefinitionBuilder;
import com.cronutils.model.time.ExecutionTime;
import com.cronutils.parser.CronParser;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.time.zone.ZoneOffsetTransition;
import java.time.zone.ZoneRules;
import java.util.Locale;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * The instants that a five-field cron expression names in a time zone. The library is asked only about wall-clock times,
 * because with a zone it passes over a time that summer time skips, and can name a repeated one twice.
 */
final class CronTimes {
    private static final Map<String, String> NICKNAMES = Map.of(
            "@hourly", "0 * * * *",
            "@daily", "0 0 * * *",
            "@midnight", "0 0 * * *",
            "@weekly", "0 0 * * 0",
            "@monthly", "0 0 1 * *",
            "@yearly", "0 0 1 1 *",
            "@annually", "0 0 1 1 *");

    /** The library has extensions of its own, such as lists of whole expressions, which are left out. */
    private static final Pattern FIELDS = Pattern.compile("[\\w*/,-]+( [\\w*/,-]+){4}");

    private static final Set<String> EVERY_HOUR = Set.of("*", "*/1", "0-23");

    private final ExecutionTime times;
    private final ZoneRules zone;
    private final boolean everyHour;

    /** Throws {@link IllegalArgumentException} if the expression is not valid. */
    CronTimes(String expression, ZoneId zone) {
        String fields = NICKNAMES.getOrDefault(expression.toLowerCase(Locale.ROOT), expression);
        if (!FIELDS.matcher(fields).matches())
            throw new IllegalArgumentException(
                    "It needs five fields: minute, hour, day of month, month and day of week.");
        // The library reads SUN as 7, which cannot begin a range.
        fields = fields.replaceAll("(?i)SUN-(?!SUN|7)", "0-");
        this.times = ExecutionTime.forCron(
                new CronParser(CronDefinitionBuilder.instanceDefinitionFor(CronType.UNIX)).parse(fields));
        this.zone = zone.getRules();
        this.everyHour = EVERY_HOUR.contains(fields.split(" ", -1)[1]);
    }

    /** Throws {@link NoSuchElementException} if the expression names no date that exists. */
    Instant after(Instant time) {
        return everyHour ? nextInAnyHour(time) : nextAtTimeOfDay(time);
    }

    /** A time of day comes once a day: at the end of a gap that skips it, and at the first of two when it is repeated. */
    private Instant nextAtTimeOfDay(Instant time) {
        LocalDateTime wall = LocalDateTime.ofInstant(time, zone.getOffset(time));
        while (true) {
            wall = wallTimeAfter(wall);
            ZoneOffsetTransition change = zone.getTransition(wall);
            Instant next =
                    change != null && change.isGap() ? change.getInstant() : wall.toInstant(zone.getOffset(wall));
            if (next.isAfter(time)) return next;
        }
    }

    /** An expression for every hour keeps its pace: it ticks in both of the repeated hours, and not for a skipped one. */
    private Instant nextInAnyHour(Instant time) {
        Instant from = time;
        while (true) {
            Instant start = from.plusMillis(1);
            ZoneOffset offset = zone.getOffset(start);
            Instant next = wallTimeAfter(LocalDateTime.ofInstant(from, offset)).toInstant(offset);
            ZoneOffsetTransition change = zone.nextTransition(start);
            if (change == null || next.isBefore(change.getInstant())) return next;
            from = change.getInstant().minusMillis(1);
        }
    }

    private LocalDateTime wallTimeAfter(LocalDateTime wall) {
        return times.nextExecution(wall.truncatedTo(ChronoUnit.MINUTES).atZone(ZoneOffset.UTC))
                .orElseThrow()
                .toLocalDateTime();
    }
}
