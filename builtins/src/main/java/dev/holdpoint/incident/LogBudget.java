package dev.holdpoint.incident;

import dev.holdpoint.api.Text;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Cuts logs down to their errors and the lines around those. */
final class LogBudget {
    /** About 6,000 tokens, for each of four calls. */
    static final int CHARACTERS = 24_000;

    private static final int MAX_LINE_LENGTH = 1_000;
    private static final int MARGIN = 3;
    /** Extra characters counted per line: its quotes, and a share of the markers for omitted lines. */
    private static final int OVERHEAD = 8;

    private static final Pattern ERROR = Pattern.compile(
            "(?i:\\b(?:err(?:or)?s?|fatal|panic|crit(?:ical)?|severe|emerg|fail(?:ed|ure|ing)?|traceback|timed? ?out|refused|denied|oom\\w*|killed|segfault)\\b)"
                    + "|Exception|Error\\b|^[EF]\\d{4} |(?:\" |(?i:status\\W{1,3}|HTTP ))5\\d\\d\\b");
    private static final Pattern NUMBERS = Pattern.compile("\\p{XDigit}*+(?<=\\d)|\\p{XDigit}{8,}+|\\d++");

    /** When logs are trimmed, lines are kept in this order of priority. */
    private enum Rank {
        FIRST_ERROR_OF_ITS_KIND,
        NEAR_SUCH_AN_ERROR,
        REPEATED_ERROR,
        OTHER
    }

    private record Line(int log, int index, Rank rank, int fromTheEnds) {}

    private LogBudget() {}

    static boolean isError(String line) {
        return ERROR.matcher(line).find();
    }

    /** Trims the logs to the budget. {@code note} receives a message if anything is omitted. */
    static List<Incident.Log> fit(List<Incident.Log> logs, Consumer<String> note) {
        long size = logs.stream()
                .flatMap(log -> log.lines().stream())
                .mapToLong(line -> line.length() + OVERHEAD)
                .sum();
        if (size <= CHARACTERS) return logs;
        List<Line> all = IntStream.range(0, logs.size())
                .boxed()
                .flatMap(log -> ranked(log, logs.get(log).lines()))
                .toList();
        boolean hasErrors = all.stream().anyMatch(line -> line.rank() != Rank.OTHER);
        List<BitSet> kept = logs.stream().map(_ -> new BitSet()).toList();
        int left = CHARACTERS;
        for (Line line : all.stream()
                .filter(line -> !hasErrors || line.rank() != Rank.OTHER || line.fromTheEnds() < MARGIN)
                .sorted(Comparator.comparing(Line::rank).thenComparingInt(Line::fromTheEnds))
                .toList()) {
            left -= Math.min(
                            MAX_LINE_LENGTH,
                            logs.get(line.log()).lines().get(line.index()).length())
                    + OVERHEAD;
            if (left < 0) break;
            kept.get(line.log()).set(line.index());
        }
        note.accept(
                "The logs were over the budget, and were trimmed to %s: %d of %d lines were read, each up to %d characters."
                        .formatted(
                                hasErrors ? "errors and their surroundings" : "their first and last lines",
                                kept.stream().mapToInt(BitSet::cardinality).sum(),
                                all.size(),
                                MAX_LINE_LENGTH));
        return IntStream.range(0, logs.size())
                .mapToObj(log -> only(kept.get(log), logs.get(log)))
                .toList();
    }

    /** Errors that differ only in numbers count as one kind, so that a flood of one kind cannot crowd out another. */
    private static Stream<Line> ranked(int log, List<String> lines) {
        var ranks = new Rank[lines.size()];
        Arrays.fill(ranks, Rank.OTHER);
        var kinds = new HashSet<String>();
        for (int i = 0; i < ranks.length; i++) {
            String line = shortened(lines.get(i));
            if (!isError(line)) continue;
            if (!kinds.add(NUMBERS.matcher(line).replaceAll(""))) {
                raise(ranks, i, Rank.REPEATED_ERROR);
                continue;
            }
            for (int near = Math.max(0, i - MARGIN); near <= Math.min(ranks.length - 1, i + MARGIN); near++)
                raise(ranks, near, near == i ? Rank.FIRST_ERROR_OF_ITS_KIND : Rank.NEAR_SUCH_AN_ERROR);
        }
        return IntStream.range(0, ranks.length)
                .mapToObj(i -> new Line(log, i, ranks[i], Math.min(i, ranks.length - 1 - i)));
    }

    /** Truncates a long line, starting near its first error if that error is far into the line. */
    private static String shortened(String line) {
        if (line.length() <= MAX_LINE_LENGTH) return line;
        Matcher error = ERROR.matcher(line);
        boolean late = error.find() && error.end() > MAX_LINE_LENGTH / 2;
        return Text.shorten(
                late ? "…" + line.substring(line.offsetByCodePoints(error.start(), -MAX_LINE_LENGTH / 5)) : line,
                MAX_LINE_LENGTH);
    }

    private static void raise(Rank[] ranks, int index, Rank rank) {
        if (rank.compareTo(ranks[index]) < 0) ranks[index] = rank;
    }

    private static Incident.Log only(BitSet kept, Incident.Log log) {
        var lines = new ArrayList<String>();
        int count = log.lines().size();
        for (int from = 0; from < count; ) {
            int next = kept.nextSetBit(from) < 0 ? count : kept.nextSetBit(from);
            if (next > from) lines.add("[" + (next - from) + " left out]");
            if (next < count) lines.add(shortened(log.lines().get(next)));
            from = next + 1;
        }
        return new Incident.Log(log.source(), lines);
    }
}
