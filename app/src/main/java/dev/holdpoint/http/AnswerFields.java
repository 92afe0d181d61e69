package dev.holdpoint.http;

import dev.holdpoint.thread.Answer;
import dev.holdpoint.thread.Id;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads an answer from a request's body, in the same way on every route that takes one. */
public final class AnswerFields {
    private static final int MAX_COMMENT_LENGTH = 10_000;

    /** Other unknown fields are ignored, as everywhere. Ignoring one of these would approve the call that its sender meant to edit. */
    private static final Pattern MISSPELT_EDIT = Pattern.compile("(?i)(arg|edit|param|update).*|body");

    private AnswerFields() {}

    /** {@code valueField} is the route's name for the answer itself. */
    public static Answer read(JsonField body, String valueField, @Nullable Id question) {
        body.object().forEachEntry((name, value) -> {
            if (!name.equals("arguments")
                    && value.isObject()
                    && MISSPELT_EDIT.matcher(name).matches())
                throw body.get(name)
                        .wrong("is not a field. To edit a tool call, send all of its arguments as arguments");
        });
        return new Answer(
                question,
                body.get(valueField).any(),
                comment(body),
                body.get("arguments").optional().map(JsonField::object).orElse(null));
    }

    private static @Nullable String comment(JsonField body) {
        return body.get("comment")
                .optional()
                .map(given -> given.text(MAX_COMMENT_LENGTH))
                .filter(text -> !text.isBlank())
                .orElse(null);
    }
}
