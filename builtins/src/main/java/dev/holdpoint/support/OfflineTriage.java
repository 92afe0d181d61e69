package dev.holdpoint.support;

import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** Triage by keywords, for when there is no model. */
final class OfflineTriage {
    private static final int WORDS_OF_A_CLEAR_REPORT = 6;
    private static final Pattern SPACES = Pattern.compile("\\s+");

    private record Rule(Severity severity, Pattern keywords) {
        Rule(Severity severity, String keywords) {
            this(severity, Pattern.compile("\\b(" + keywords + ")\\b", Pattern.CASE_INSENSITIVE));
        }
    }

    private static final List<Rule> RULES = List.of(
            new Rule(
                    Severity.CRITICAL,
                    "outages?|(?<!slow |slows |slowed |scroll |drop[ -])down|offline|breach(ed)?|hacked|data loss|lost (all )?(our |my )?data|critical|emergency"),
            new Rule(
                    Severity.HIGH,
                    "urgent(ly)?|crash(es|ed|ing)?|cannot|can['’]?t|unable|locked out|unavailable|unreachable|50[0234]|charged twice"),
            new Rule(Severity.MEDIUM, "slow(s|ly|ed)?|errors?|fail(s|ed|ing)?|sometimes|intermittent(ly)?|timeouts?"),
            new Rule(Severity.LOW, "typo|blurry|cosmetic|colou?r|suggestion|feature request|how do i"));

    private OfflineTriage() {}

    static Object reply(String step, String issue) {
        Optional<Severity> rated = RULES.stream()
                .filter(rule -> rule.keywords().matcher(issue).find())
                .map(Rule::severity)
                .findFirst();
        return switch (step) {
            case "greet" -> "Thank you for the report. I am looking into it.";
            case "analyze" ->
                new Triage.Analysis(
                        rated.isEmpty() && SPACES.splitAsStream(issue).count() < WORDS_OF_A_CLEAR_REPORT,
                        "Judged by length and keywords.");
            case "clarify" -> "What were you doing, what happened, and who is affected?";
            case "rate" -> new Triage.Rating(rated.orElse(Severity.LOW), "Judged by keywords.");
            default -> throw new IllegalArgumentException("No offline rule for the step " + step);
        };
    }
}
