package dev.holdpoint.runtime;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.exc.ValueInstantiationException;
import dev.holdpoint.api.Text;
import dev.holdpoint.json.Json;
import dev.holdpoint.json.Schemas;
import dev.holdpoint.wait.OpenWait;
import dev.holdpoint.wait.SignalInbox;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;

/** Reads a signal's body as the type that a node waits for. */
public final class SignalBodies {
    private static final int MAX_PROBLEM_LENGTH = 300;

    private SignalBodies() {}

    /** Why the wait that would take this signal cannot read it. Empty also if no wait would take it. */
    public static Optional<String> problemWith(SignalInbox.Signal signal, List<OpenWait> waits, CompiledAgent agent) {
        return waits.stream()
                .filter(wait -> wait.takes(signal))
                .findFirst()
                .map(OpenWait::type)
                .flatMap(type -> problemWith(signal.body(), type, agent));
    }

    private static Optional<String> problemWith(JsonNode body, String type, CompiledAgent agent) {
        try {
            var _ = read(body, Class.forName(type, false, agent.classLoader()));
            return Optional.empty();
        } catch (ClassNotFoundException _) {
            // A delegate's class can be in another jar. The node checks the body in any case.

            return Optional.empty();
        } catch (IllegalArgumentException misfit) {
            return Optional.ofNullable(misfit.getMessage());
        }
    }

    /** Fields that the type lacks are ignored, since a sender's events often have more than a node needs. */
    static <T> T read(JsonNode body, Class<T> type) {
        if (body.isNull()) throw new IllegalArgumentException("The body is null.");
        if (type.isRecord() && body.isObject()) {
            for (String field : Schemas.requiredFields(type)) {
                if (!body.hasNonNull(field)) throw new IllegalArgumentException("The field " + field + " is missing.");
            }
        }
        try {
            return Json.convert(body.deepCopy(), type);
        } catch (IllegalArgumentException misfit) {
            throw new IllegalArgumentException(Text.shorten(describe(misfit, type), MAX_PROBLEM_LENGTH), misfit);
        }
    }

    private static String describe(IllegalArgumentException misfit, Class<?> type) {
        if (!(misfit.getCause() instanceof JsonMappingException where)) return "The body is not valid.";
        if (where instanceof ValueInstantiationException
                && where.getCause() instanceof IllegalArgumentException own
                && own.getMessage() != null) return own.getMessage();
        String path = where.getPath().stream()
                .map(part -> requireNonNullElse(part.getFieldName(), Integer.toString(part.getIndex())))
                .collect(Collectors.joining("."));
        return path.isEmpty()
                ? "The body cannot be read as a " + type.getSimpleName() + "."
                : "The field " + path + " has a value of the wrong kind.";
    }
}
