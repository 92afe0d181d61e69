package dev.holdpoint.review;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** A few real checks on code, line by line, for when there is no model. */
final class OfflineReview {
    private static final int LONG_LINE = 120;
    private static final int LINES_NAMED = 5;
    /** Keeps the patterns quick on minified code. */
    private static final int SCANNED_PER_LINE = 400;

    private record Check(Pattern pattern, String advice) {
        Check(String pattern, String advice) {
            this(Pattern.compile(pattern, Pattern.CASE_INSENSITIVE), advice);
        }
    }

    private static final List<Check> CHECKS = List.of(
            new Check(
                    "(password|passwd|secret|api_?key|token)\\w*\\s*[:=]\\s*[\"'][^\"']+[\"']",
                    "A secret is written in the code. Read it from the environment."),
            new Check(
                    "(?<![\\w.])(eval|exec)\\s*\\(", "eval and exec run their input as code. Parse the input instead."),
            new Check(
                    "\\b(select\\b.*\\bfrom|insert into|update\\b.*\\bset|delete from)\\b.*([\"']\\s*[+%]|\\{\\w+}|\\.format\\()",
                    "SQL is built from strings, which invites injection. Bind parameters."),
            new Check(
                    "shell\\s*=\\s*true|os\\.system\\s*\\(",
                    "A shell interprets this command. Pass the arguments as a list."),
            new Check(
                    "except\\s*:|catch\\s*(\\([^)]*\\))?\\s*\\{\\s*}",
                    "Every error is swallowed. Catch what you expect, and handle it."),
            new Check(
                    "\\bdef \\w+\\(.*=\\s*(\\[]|\\{})",
                    "A mutable default argument is shared between calls. Default to None."),
            new Check("[=!]=\\s*None\\b", "Compare with None by `is` or `is not`."),
            new Check("\\b(todo|fixme)\\b", "A note marks unfinished work."),
            new Check("^.{" + (LONG_LINE + 1) + "}", "The line is over " + LONG_LINE + " characters."));

    private OfflineReview() {}

    static String of(List<String> lines) {
        var findings = new ArrayList<String>();
        for (Check check : CHECKS) {
            List<String> numbers = IntStream.range(0, lines.size())
                    .filter(i -> matches(check, lines.get(i)))
                    .limit(LINES_NAMED)
                    .mapToObj(i -> Integer.toString(i + 1))
                    .toList();
            if (numbers.isEmpty()) continue;
            findings.add((numbers.size() == 1 ? "- Line " : "- Lines ") + String.join(", ", numbers) + ": "
                    + check.advice());
        }
        return "Offline review, by " + CHECKS.size() + " fixed checks and no model"
                + (findings.isEmpty() ? ": none of them found anything." : ":\n\n" + String.join("\n", findings));
    }

    private static boolean matches(Check check, String line) {
        return check.pattern()
                .matcher(line)
                .region(0, Math.min(line.length(), SCANNED_PER_LINE))
                .find();
    }
}
