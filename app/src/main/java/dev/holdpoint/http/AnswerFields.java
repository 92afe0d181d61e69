package dev.holdpoint.http;

import dev.holdpoint.thread.Answer;
import dev.holdpoint.thread.Id;
import org.jspecify.annotations.Nullable;

/** Reads an answer from a request's body, in the same way on every route that takes one. */
public final class AnswerFields {
    private static final int MAX_COMMENT_LENGTH = 10_000;

    private AnswerFields() {}

    /** {@code valueField} is the route's name for the answer itself. */
    public static Answer read(JsonField body, String valueField, @Nullable Id question) {
        String comment = body.get("comment")
                .optional()
                .map(given -> given.text(MAX_COMMENT_LENGTH))
                .filter(text -> !text.isBlank())
                .orElse(null);
        return new Answer(
                question,
                body.get(valueField).any(),
                comment,
                body.get("arguments").optional().map(JsonField::object).orElse(null));
    }
}
