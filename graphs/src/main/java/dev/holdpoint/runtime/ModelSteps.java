package dev.holdpoint.runtime;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.CutShortException;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Model;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.api.Text;
import dev.holdpoint.json.Json;
import dev.holdpoint.json.Schemas;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The model calls of one visit. */
final class ModelSteps {
    private static final int ATTEMPTS_AT_JSON = 2;
    private static final ObjectMapper STRICT = Json.dialect()
            .enable(
                    DeserializationFeature.FAIL_ON_MISSING_CREATOR_PROPERTIES,
                    DeserializationFeature.FAIL_ON_NULL_CREATOR_PROPERTIES,
                    DeserializationFeature.FAIL_ON_NULL_FOR_PRIMITIVES)
            .build();

    private final String node;
    private final Scope scope;
    private final Model model;
    private final Journal journal;

    ModelSteps(String node, Scope scope, Model model) {
        this.node = node;
        this.scope = scope;
        this.model = model;
        this.journal = scope.journal();
    }

    Message.Assistant reply(String name, Prompt prompt, boolean streamed) {
        Message.Assistant message = call(name, prompt, streamed);
        if (message.text().isBlank() && message.toolCalls().isEmpty() && message.grounds() == null) {
            throw new RunFailure("empty_reply", "The model's reply for " + name + " was empty.");
        }
        return message;
    }

    <T extends Record> T judge(String name, Prompt prompt, Class<T> type) {
        ObjectNode schema = Schemas.of(type);
        ModelOptions options =
                prompt.options().withFormat(new ModelOptions.Format(type.getSimpleName(), null, schema, true));
        var messages = new ArrayList<>(prompt.messages());
        for (int attempt = 1; ; attempt++) {
            String rejection = name + "#" + attempt;
            String problem;
            if (scope.get(rejection) instanceof Step.Rejected earlier) {
                problem = earlier.problem();
            } else {
                String text = call(name, new Prompt(messages, options), false).text();
                try {
                    T value = STRICT.readValue(jsonIn(text), type);
                    record(name, new Step.Done(Json.tree(value)));
                    return value;
                } catch (JsonProcessingException e) {
                    problem = describe(e);
                    record(rejection, new Step.Rejected(problem));
                }
            }
            if (attempt == ATTEMPTS_AT_JSON) {
                throw new RunFailure(
                        "invalid_model_reply",
                        "The model's reply for " + name + " did not fit, twice: " + problem + ".");
            }
            messages.add(new Message.User("Your reply could not be used: " + problem
                    + ". Reply with one JSON object and nothing else. It must fit this schema: " + schema));
        }
    }

    private void record(String name, Step step) {
        scope.record(name, step);
        journal.commit();
    }

    private Message.Assistant call(String name, Prompt prompt, boolean streamed) {
        try {
            journal.commitWhatIsOwed();
            long began = System.nanoTime();
            var relay = new Relay(prompt, streamed);
            Model.Reply reply = relay.grounded(model.call(name, prompt, relay));
            List<Message> sent = prompt.messages();
            journal.add(new Fact.Spent(new CallReport(
                    node,
                    name,
                    sent.size(),
                    sent.isEmpty() ? "" : Text.shorten(sent.getLast().text(), CallReport.EXCERPT),
                    reply.usage(),
                    Duration.ofNanos(System.nanoTime() - began).toMillis())));
            if (reply.finish() != Model.Finish.WHOLE) throw new CutShortException(reply);
            return reply.message();
        } catch (InterruptedException e) {
            throw new Halt(new Outcome.Abandoned());
        }
    }

    /** Takes a reply's pieces to the journal, through its grounding if it has one. */
    private final class Relay implements Model.Listener {
        private final Prompt prompt;
        private final boolean streamed;
        private @Nullable Grounding grounding;
        private boolean heard;

        Relay(Prompt prompt, boolean streamed) {
            this.prompt = prompt;
            this.streamed = streamed;
            this.grounding = freshGrounding(prompt);
        }

        private static @Nullable Grounding freshGrounding(Prompt prompt) {
            return prompt.shown() == null ? null : new Grounding(prompt, prompt.shown());
        }

        @Override
        public void text(String piece) {
            heard |= !piece.isEmpty();
            pass(grounding == null ? piece : grounding.add(piece));
        }

        private void pass(String piece) {
            if (streamed && !piece.isEmpty()) journal.add(new Fact.Streamed(node, piece));
        }

        @Override
        public void restart() {
            heard = false;
            grounding = freshGrounding(prompt);
            if (streamed) journal.add(new Fact.Restarted());
        }

        Model.Reply grounded(Model.Reply reply) {
            Grounding whole = grounding;
            if (whole == null) return reply;
            if (!heard) text(reply.message().text());
            pass(whole.finish());
            return new Model.Reply(whole.message(reply.message().toolCalls()), reply.finish(), reply.usage());
        }
    }

    /** Local models often think aloud first, or put a code fence around the object. */
    private static String jsonIn(String reply) {
        int start = reply.indexOf('{', Math.max(0, reply.lastIndexOf("</think>")));
        int end = reply.lastIndexOf('}');
        return start >= 0 && end > start ? reply.substring(start, end + 1) : "";
    }

    /** Names the property at fault, and leaves out the reply's own text, which is not for users. */
    private static String describe(JsonProcessingException failure) {
        if (failure.getCause() instanceof IllegalArgumentException rule && rule.getMessage() != null) {
            return rule.getMessage();
        }
        if (failure instanceof JsonMappingException mapping
                && !mapping.getPath().isEmpty()) {
            return "its " + mapping.getPath().getFirst().getFieldName() + " was missing or not an allowed value";
        }
        return "it was not a JSON object";
    }
}
