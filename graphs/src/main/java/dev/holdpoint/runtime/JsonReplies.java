package dev.holdpoint.runtime;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ModelException;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.api.Text;
import dev.holdpoint.json.Decimals;
import dev.holdpoint.json.Json;
import dev.holdpoint.json.Schemas;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Gets model replies that fit a JSON Schema. They are not streamed, because an invalid reply is retried once. */
final class JsonReplies {
    private static final int ATTEMPTS = 2;
    private static final int MAX_PROBLEM_LENGTH = 300;
    private static final Pattern FORMAT_ERROR = Pattern.compile("(?i)response.format|text\\.format|json.schema|strict");
    private static final ObjectMapper STRICT = Json.dialect()
            .enable(
                    DeserializationFeature.FAIL_ON_MISSING_CREATOR_PROPERTIES,
                    DeserializationFeature.FAIL_ON_NULL_CREATOR_PROPERTIES,
                    DeserializationFeature.FAIL_ON_NULL_FOR_PRIMITIVES)
            .build();

    private final ModelSteps model;
    private final Scope scope;

    JsonReplies(ModelSteps model, Scope scope) {
        this.model = model;
        this.scope = scope;
    }

    /** Asks for a record, and stores it as the step's result. */
    <T extends Record> T record(String name, Prompt prompt, Class<T> type) {
        var format = new ModelOptions.Format(type.getSimpleName(), null, Schemas.of(type), true);
        var messages = new ArrayList<>(prompt.messages());
        for (int attempt = 1; ; attempt++) {
            String rejection = name + "#" + attempt;
            String problem;
            if (scope.get(rejection) instanceof Step.Rejected earlier) {
                problem = earlier.problem();
            } else {
                String text = constrained(name, messages, prompt.options(), format)
                        .message()
                        .text();
                try {
                    T value = STRICT.readValue(jsonIn(text), type);
                    store(name, new Step.Done(Json.tree(value)));
                    return value;
                } catch (JsonProcessingException e) {
                    problem = describe(e);
                    store(rejection, new Step.Rejected(problem));
                }
            }
            if (attempt == ATTEMPTS) {
                throw new RunFailure(
                        "invalid_model_reply",
                        "The model's reply for " + name + " did not fit, twice: " + problem + ".");
            }
            messages.add(repair(problem, format));
        }
    }

    private void store(String name, Step step) {
        scope.record(name, step);
        scope.journal().commit();
    }

    /**
     * Asks for tool calls, or for an answer that fits. A local server's grammar for a schema forbids every call, so while
     * the model may call tools the schema is only in its instructions.
     */
    ModelSteps.Generated answerOrCalls(String name, Prompt prompt, ModelOptions.Format format) {
        ModelOptions options = described(prompt.options(), format);
        ModelOptions.Tools tools = options.tools();
        boolean mayCall = !tools.offered().isEmpty() && tools.use() != ModelOptions.Tools.Use.NONE;
        var answerOnly = new ModelOptions(
                options.instructions(),
                options.sampling(),
                null,
                new ModelOptions.Tools(tools.offered(), ModelOptions.Tools.Use.NONE, null, null));
        var messages = new ArrayList<>(prompt.messages());
        for (int attempt = mayCall ? 0 : 1; ; attempt++) {
            ModelSteps.Generated reply = attempt == 0
                    ? model.call(name, new Prompt(messages, options))
                    : constrained(name, messages, answerOnly, format);
            if (!reply.message().toolCalls().isEmpty()) return reply;
            String json = jsonIn(reply.message().text());
            Optional<String> problem = problemOf(json, format);
            if (problem.isEmpty()) return new ModelSteps.Generated(new Message.Assistant(json), null);
            if (attempt == ATTEMPTS) {
                throw new RunFailure(
                        "invalid_model_reply",
                        "The model's reply does not fit the agent's output_schema: " + problem.get() + ".");
            }
            if (attempt == 0) continue;
            if (!Text.isBlank(reply.message().text())) messages.add(reply.message());
            messages.add(repair(problem.get(), format));
        }
    }

    /** Tries a strict format, then a lenient one, then instructions alone, as the provider rejects each. */
    private ModelSteps.Generated constrained(
            String name, List<Message> messages, ModelOptions options, ModelOptions.Format format) {
        var lenient = new ModelOptions.Format(format.name(), format.description(), format.schema(), false);
        for (ModelOptions.Format sent : Stream.of(format, lenient).distinct().toList()) {
            try {
                return model.call(name, new Prompt(messages, options.withFormat(sent)));
            } catch (ModelException fault) {
                if (!fault.code().equals("model_rejected_request")
                        || !FORMAT_ERROR
                                .matcher(String.valueOf(fault.getMessage()))
                                .find()) throw fault;
            }
        }
        return model.call(name, new Prompt(messages, described(options, format)));
    }

    /** Moves the format into the instructions, because some providers ignore the format option. */
    private static ModelOptions described(ModelOptions options, ModelOptions.Format format) {
        String given = Objects.toString(options.instructions(), "");
        String demand = "Give your final answer as JSON and nothing else." + fitting(format);
        return new ModelOptions(
                given.endsWith(demand) ? given : (given + "\n\n" + demand).strip(),
                options.sampling(),
                null,
                options.tools());
    }

    private static Message repair(String problem, ModelOptions.Format format) {
        return new Message.User("Your reply could not be used: " + problem
                + ". Reply with one JSON object and nothing else." + fitting(format));
    }

    private static String fitting(ModelOptions.Format format) {
        return format.schema() == null ? "" : " It must fit this schema: " + format.schema();
    }

    private static Optional<String> problemOf(String json, ModelOptions.Format format) {
        Optional<JsonNode> value = Json.parse(json);
        if (value.isEmpty()) return Optional.of("it was not JSON");
        if (format.schema() == null) return Optional.empty();
        if (Decimals.hasHugeExponent(value.get())) return Optional.of("a number has too large an exponent");
        ObjectNode schema = format.schema().deepCopy().without("$schema");
        return SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_2020_12)
                .getSchema(schema)
                .validate(value.get())
                .stream()
                .findFirst()
                .map(error -> Text.shorten(error.toString().replaceFirst("^: ", ""), MAX_PROBLEM_LENGTH));
    }

    /** Extracts the JSON, since local models often write their reasoning first or add a code fence. */
    private static String jsonIn(String reply) {
        if (Json.parse(reply).isPresent()) return reply.strip();
        String answer = reply.substring(Math.max(0, reply.lastIndexOf("</think>")));
        return Stream.of("{}", "[]")
                .filter(ends -> answer.indexOf(ends.charAt(0)) >= 0
                        && answer.indexOf(ends.charAt(0)) < answer.lastIndexOf(ends.charAt(1)))
                .map(ends -> answer.substring(answer.indexOf(ends.charAt(0)), answer.lastIndexOf(ends.charAt(1)) + 1))
                .filter(candidate -> Json.parse(candidate).isPresent())
                .max(Comparator.comparingInt(String::length))
                .orElse("");
    }

    /** Names the invalid property without quoting the reply, which users must not see. */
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
