package dev.holdpoint.http.openai;

import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Turn;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The reference mark at the end of a pause's text. When a client keeps the history, only this mark links its next
 * message to the question, or to the run that waits.
 */
public final class References {
    private static final Pattern MARK = Pattern.compile("(?i)\\((?:question|run) ref: ?([\\w-]{1,64})\\)");

    private References() {}

    public static String mark(String reference) {
        return (Turn.Waiting.isReference(reference) ? "(run ref: " : "(question ref: ") + reference + ")";
    }

    /** The last reference in the text, since earlier ones may be quoted from a user. */
    static Optional<String> in(String text) {
        return MARK.matcher(text)
                .results()
                .reduce((_, later) -> later)
                .map(found -> found.group(1).toLowerCase(Locale.ROOT));
    }

    /** Removes the marks, because a model that saw them would imitate them. */
    static String without(String text) {
        Matcher marks = MARK.matcher(text);
        return marks.find() ? marks.replaceAll("").stripTrailing() : text;
    }

    public static RequestException unknown() {
        return RequestException.conflict(
                "question_unknown",
                "That question is not known here: it was settled and forgotten, or was never yours.");
    }
}
