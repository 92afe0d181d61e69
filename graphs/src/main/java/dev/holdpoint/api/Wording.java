package dev.holdpoint.api;

import java.text.Normalizer;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads short answers in everyday words. An answer counts only if every word of it is known, so that a condition ("yes,
 * but not today"), a question mark or a mixed signal is never taken as consent.
 */
final class Wording {
    private static final int MAX_LENGTH = 200;
    private static final String YES =
            "yes|y|yeah|yep|yup|true|sure|(?:i )?(?:approve|accept|agree)(?: it| this)?|i confirm"
                    + "|approved|accepted|agreed|confirmed|go ahead|do it|proceed|absolutely|of course";
    private static final String NO = "no|n|nope|nah|false|(?:i )?(?:deny|reject|decline|refuse)(?: it| this)?"
            + "|denied|rejected|declined|not approved|(?:i )?(?:do not|don't|dont)(?: approve(?: it| this)?| do it)?";
    private static final String COURTESY = "please|pls|thanks|thank you";

    /** These mean yes only on their own: "OK, thanks" may just acknowledge, and "please confirm" is a request. */
    private static final Set<String> YES_ALONE = Set.of("1", "ok", "okay", "confirm");

    private static final Pattern CONSENT = only(YES, COURTESY + "|ok|okay");
    private static final Pattern REFUSAL = only(NO, COURTESY);
    private static final Pattern DECORATION = Pattern.compile("^[\\s\"'`*“”‘’]+|[\\s\"'`*“”‘’.!。]+$");
    private static final Pattern BREAKS = Pattern.compile("[\\s,.!;\\p{Pd}]+");
    private static final Pattern COURTESY_WORDS = Pattern.compile("\\b(?:" + COURTESY + ")\\b");
    private static final Pattern SPACING = Pattern.compile("[\\s,_\\p{Pd}]+");

    private static final Pattern NO_WITH_REASON =
            Pattern.compile("(?is)(?:no|deny|reject|decline)(?:\\s*[,:;.!\\p{Pd}]\\s+|\\s+(?=because\\s))(\\S.*)");

    private Wording() {}

    /** {@code verb}, if there is one, is read as "approve". */
    static Optional<Boolean> yesOrNo(String given, @Nullable String verb) {
        String text =
                verb == null ? plain(given) : plain(given).replaceAll("\\b" + Pattern.quote(verb) + "\\b", "approve");
        boolean trailsOff = given.contains("..") || given.contains("…");
        return meaning(text).filter(consents -> !(consents && trailsOff));
    }

    private static Optional<Boolean> meaning(String text) {
        if (YES_ALONE.contains(text)) return Optional.of(true);
        if (text.equals("0")) return Optional.of(false);
        String words = BREAKS.matcher(text).replaceAll(" ") + " ";
        if (CONSENT.matcher(words).matches()) return Optional.of(true);
        return REFUSAL.matcher(words).matches() ? Optional.of(false) : Optional.empty();
    }

    /** The text that follows a clear no, as in "No, it is still in use". */
    static Optional<String> reasonForNo(String given) {
        Matcher refusal = NO_WITH_REASON.matcher(Text.trim(given));
        return refusal.matches() ? Optional.of(refusal.group(1)) : Optional.empty();
    }

    /** Whether the first word consents, as in {@code approve_all}. */
    static boolean leansToYes(String given) {
        String text = plain(given).replace('_', ' ');
        return meaning(text).or(() -> meaning(text.split(" ", 2)[0])).orElse(text.matches("(allow|grant|permit)\\b.*"));
    }

    static Optional<String> choice(String given, List<String> options) {
        if (options.contains(given)) return Optional.of(given);
        String text = plain(given);
        return named(text, options).or(() -> named(COURTESY_WORDS.matcher(text).replaceAll(""), options));
    }

    private static Optional<String> named(String text, List<String> options) {
        String wanted = withoutSpacing(text);
        List<String> matches = options.stream()
                .filter(option -> withoutSpacing(plain(option)).equals(wanted))
                .toList();
        return matches.size() == 1 ? Optional.of(matches.getFirst()) : Optional.empty();
    }

    private static String withoutSpacing(String text) {
        return SPACING.matcher(text).replaceAll("");
    }

    private static String plain(String given) {
        String text = Text.trim(given);
        if (text.length() > MAX_LENGTH) return "";
        String lower = Normalizer.normalize(text, Normalizer.Form.NFKC).toLowerCase(Locale.ROOT);
        return DECORATION.matcher(lower).replaceAll("").replace('’', '\'');
    }

    /** One or more of {@code phrases}, among any number of {@code fillers}, each followed by a space. */
    private static Pattern only(String phrases, String fillers) {
        return Pattern.compile("(?:(?:%2$s) )*(?:%1$s) (?:(?:%1$s|%2$s) )*".formatted(phrases, fillers));
    }
}
