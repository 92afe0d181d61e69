package dev.holdpoint.http.openai;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.http.JsonField;
import dev.holdpoint.thread.RequestException;

/** Errors for OpenAI features that this server lacks. Ignoring such a feature would give a wrong answer. */
public final class Unsupported {
    private Unsupported() {}

    /** {@code what} starts a sentence, such as "The tool type web_search". */
    public static RequestException at(JsonField field, String what) {
        return new RequestException(
                RequestException.Kind.UNSUPPORTED,
                "unsupported_parameter",
                field.path(),
                what + " is not supported (" + field.path() + ").");
    }

    /** An option that is empty, false or zero counts as not set. */
    public static void rejectIfSet(JsonField body, String... names) {
        for (String name : names) {
            JsonNode value = body.get(name).json();
            if (!value.isEmpty()
                    || value.asBoolean()
                    || (value.isTextual() && !value.asText().isBlank())) throw at(body.get(name), "The option " + name);
        }
    }
}
