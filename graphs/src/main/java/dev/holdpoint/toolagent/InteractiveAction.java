package dev.holdpoint.toolagent;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Credentials;
import dev.holdpoint.api.Message;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An action that may ask its user for input on the way, and may return images. Each round is a recorded effect. */
public interface InteractiveAction extends ServerTool.Action {
    Reply begin(ObjectNode arguments, Credentials credentials) throws InterruptedException;

    /** Continues the call that returned {@code state}, perhaps in another process. It begins the call anew only after {@link NeedsInput#resends}. */
    Reply resume(ObjectNode arguments, String state, List<Answer> answers, Credentials credentials)
            throws InterruptedException;

    /** For a caller that has nobody to ask. */
    @Override
    default String call(ObjectNode arguments, String key, Credentials credentials) throws InterruptedException {
        if (begin(arguments, credentials) instanceof Finished finished) return finished.text();
        throw new ToolException("The tool asked for input, which nobody can give here.");
    }

    sealed interface Reply {}

    record Finished(String text, List<Message.Image> images) implements Reply {}

    /**
     * {@code state} is stored and handed back unchanged. Neither a person nor a model sees it.
     *
     * @param resends whether the call is sent again from its start once every request is accepted. All are then visits
     */
    record NeedsInput(List<Request> requests, String state, boolean resends) implements Reply {
        public NeedsInput(List<Request> requests, String state) {
            this(requests, state, false);
        }
    }

    /**
     * One thing that the tool asks for: a form to fill in, or else a page to visit.
     *
     * @param schema the JSON Schema of the form's object
     */
    record Request(
            String key,
            String message,
            @Nullable ObjectNode schema,
            @Nullable String link) {}

    /** {@code fields} is null unless a form was filled in. */
    record Answer(String key, boolean accepted, @Nullable ObjectNode fields) {}
}
