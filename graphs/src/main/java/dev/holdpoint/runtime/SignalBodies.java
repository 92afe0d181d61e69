package dev.holdpoint.runtime;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonSetter;
import com.fasterxml.jackson.annotation.Nulls;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.AnnotationIntrospector;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.cfg.CoercionAction;
import com.fasterxml.jackson.databind.cfg.CoercionInputShape;
import com.fasterxml.jackson.databind.exc.InvalidNullException;
import com.fasterxml.jackson.databind.exc.ValueInstantiationException;
import com.fasterxml.jackson.databind.introspect.Annotated;
import com.fasterxml.jackson.databind.introspect.AnnotatedParameter;
import com.fasterxml.jackson.databind.introspect.JacksonAnnotationIntrospector;
import com.fasterxml.jackson.databind.introspect.NopAnnotationIntrospector;
import dev.holdpoint.api.Text;
import dev.holdpoint.json.Json;
import dev.holdpoint.json.Schemas;
import dev.holdpoint.wait.OpenWait;
import dev.holdpoint.wait.SignalInbox;
import java.lang.reflect.RecordComponent;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;

/** Reads a signal's body as the type that a node waits for. */
public final class SignalBodies {
    private static final int MAX_PROBLEM_LENGTH = 300;

    /** Jackson would otherwise cut 19.99 to 19, and read an empty string as null or zero. */
    private static final ObjectMapper MAPPER = Json.dialect()
            .annotationIntrospector(
                    AnnotationIntrospector.pair(new JacksonAnnotationIntrospector(), new RequiredComponents()))
            .disable(DeserializationFeature.ACCEPT_FLOAT_AS_INT)
            .withCoercionConfigDefaults(
                    coercion -> coercion.setCoercion(CoercionInputShape.EmptyString, CoercionAction.Fail))
            .build();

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
        try {
            return Optional.ofNullable(MAPPER.treeToValue(body.deepCopy(), type))
                    .orElseThrow(() -> new IllegalArgumentException(notA(type)));
        } catch (JsonProcessingException misfit) {
            throw new IllegalArgumentException(Text.shorten(describe(misfit, type), MAX_PROBLEM_LENGTH), misfit);
        }
    }

    private static String describe(JsonProcessingException misfit, Class<?> type) {
        if (!(misfit instanceof JsonMappingException where)) return "The body is not valid.";
        if (where instanceof ValueInstantiationException
                && where.getCause() instanceof IllegalArgumentException own
                && own.getMessage() != null) return own.getMessage();
        String path = where.getPath().stream()
                .map(part -> requireNonNullElse(part.getFieldName(), Integer.toString(part.getIndex())))
                .collect(Collectors.joining("."));
        if (path.isEmpty()) return notA(type);
        return "The field " + path
                + (where instanceof InvalidNullException ? " is missing." : " has a value of the wrong kind.");
    }

    private static String notA(Class<?> type) {
        return "The body cannot be read as a " + type.getSimpleName() + ".";
    }

    /** Refuses a missing or null value for a required component, in a record at any depth. */
    private static final class RequiredComponents extends NopAnnotationIntrospector {
        private static final long serialVersionUID = 1;

        @Override
        public JsonSetter.Value findSetterInfo(Annotated member) {
            if (!(member instanceof AnnotatedParameter parameter)) return JsonSetter.Value.empty();
            RecordComponent[] components = parameter.getDeclaringClass().getRecordComponents();
            // The parameters of an author's own @JsonCreator need not be the components.
            boolean required = components != null
                    && parameter.getOwner().getParameterCount() == components.length
                    && !Schemas.isOptional(components[parameter.getIndex()]);
            return required ? JsonSetter.Value.forValueNulls(Nulls.FAIL) : JsonSetter.Value.empty();
        }
    }
}
