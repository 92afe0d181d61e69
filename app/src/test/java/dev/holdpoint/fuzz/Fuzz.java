package dev.holdpoint.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;

import dev.holdpoint.rig.Wait;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/**
 * Runs a fuzz target once for each of a range of seeds. {@code -Dfuzz.seed} is the first, and {@code -Dfuzz.seconds} goes on
 * past the target's own count for that long.
 */
public final class Fuzz {
    private static final long FIRST_SEED = Long.getLong("fuzz.seed", 0);
    private static final Duration TIME = Duration.ofSeconds(Long.getLong("fuzz.seconds", 0));
    private static final int MAX_FAULTS = 12;

    private Fuzz() {}

    public interface Target {
        /** Tries one input, and names what came of it. Throws if that was wrong. */
        String attempt(Mutator mutator) throws Exception;
    }

    /** Each of {@code outcomes} must occur, which shows that the inputs are neither all valid nor all refused. */
    public static void run(int count, Set<String> outcomes, Target target) {
        var tally = new TreeMap<String, Integer>();
        Map<String, AssertionError> faults = new LinkedHashMap<>();
        long end = System.nanoTime() + TIME.toNanos();
        for (long seed = FIRST_SEED;
                faults.size() < MAX_FAULTS && (seed - FIRST_SEED < count || System.nanoTime() < end);
                seed++) {
            var mutator = new Mutator(seed);
            try {
                tally.merge(assertTimeoutPreemptively(Wait.LIMIT, () -> target.attempt(mutator)), 1, Integer::sum);
            } catch (Throwable fault) {
                faults.putIfAbsent(
                        kindOf(fault),
                        new AssertionError("-Dfuzz.seed=" + seed + "\n" + mutator.inputs() + "\n" + fault, fault));
            }
        }
        System.out.println("Fuzzed from seed " + FIRST_SEED + ": " + tally);
        if (!faults.isEmpty()) {
            AssertionError first = faults.values().iterator().next();
            faults.values().stream().skip(1).forEach(first::addSuppressed);
            throw first;
        }
        assertThat(tally.keySet()).containsAll(outcomes);
    }

    /** Faults of one type from one place are reported once. */
    private static String kindOf(Throwable fault) {
        return fault.getClass() + " "
                + List.of(fault.getStackTrace()).stream()
                        .filter(frame -> frame.getClassName().startsWith("dev.holdpoint"))
                        .limit(4)
                        .toList();
    }

    /** The valid inputs in a resource under {@code fuzz}, which lines of {@code ---} separate. */
    public static List<String> samples(String name) {
        try (InputStream in = Fuzz.class.getResourceAsStream("/fuzz/" + name)) {
            return List.of(new String(in.readAllBytes(), UTF_8).split("(?m)^---\\n", -1));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
