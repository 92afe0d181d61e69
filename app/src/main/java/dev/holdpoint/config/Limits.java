package dev.holdpoint.config;

import dev.holdpoint.admission.RateLimit;
import dev.holdpoint.admission.RateLimits;
import java.time.Duration;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The rate limits, the maximum numbers of running and queued turns, and the memory that callers can draw on. */
public record Limits(RateLimits rateLimits, int running, int queued, long heapBytes) {
    private static final Pattern RATE =
            Pattern.compile("(?i)([1-9]\\d{0,6})\\s*/\\s*(s|sec|second|m|min|minute|h|hour|d|day)");

    static Limits read(Environment env) {
        Optional<RateLimit> rate = rate(env, Setting.HOLDPOINT_RATE_LIMIT);
        return new Limits(
                new RateLimits(
                        rate,
                        rate(env, Setting.HOLDPOINT_PUBLIC_RATE_LIMIT)
                                .or(() -> rate)
                                .orElse(RateLimits.DEFAULT.visitors())),
                env.number(Setting.HOLDPOINT_MAX_RUNS, 6_000, 1, 1_000_000),
                env.number(Setting.HOLDPOINT_MAX_QUEUED, 2_000, 0, 1_000_000),
                heapBytes(env));
    }

    public static long heapBytes(Environment env) {
        return env.size(Setting.HOLDPOINT_MEMORY)
                .map(Long::valueOf)
                .orElse(Runtime.getRuntime().maxMemory());
    }

    private static Optional<RateLimit> rate(Environment env, Setting setting) {
        return env.text(setting).map(text -> rate(env, setting, text));
    }

    private static RateLimit rate(Environment env, Setting setting, String text) {
        Matcher rate = RATE.matcher(text);
        if (!rate.matches()) throw env.wrong(setting, "turns in a second, minute, hour or day, such as 60/m");
        Duration period = switch (Character.toLowerCase(rate.group(2).charAt(0))) {
            case 's' -> Duration.ofSeconds(1);
            case 'm' -> Duration.ofMinutes(1);
            case 'h' -> Duration.ofHours(1);
            default -> Duration.ofDays(1);
        };
        return new RateLimit(Integer.parseInt(rate.group(1)), period);
    }
}
