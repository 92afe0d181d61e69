package dev.holdpoint.thread;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.json.SinceFormat;
import org.jspecify.annotations.Nullable;

/** One person's answer to a question, in the form's stored form. */
@SinceFormat(2)
public record StoredVote(
        QuestionRecord.Person by, JsonNode value, @Nullable String comment, long at) {}
