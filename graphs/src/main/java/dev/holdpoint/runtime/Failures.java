package dev.holdpoint.runtime;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.CutShortException;
import dev.holdpoint.api.ModelException;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.json.Json;
import dev.holdpoint.report.StackTraces;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Converts a step's exception to a record and back, so that the same {@code catch} handles it on every replay. A
 * RunFailure keeps its class, code, message and fields. Others keep only their class: a message may hold a secret.
 */
final class Failures {
    /** These names, and the fields of these classes, are part of the stored format. */
    private static final Map<String, Class<? extends RunFailure>> OWN_TYPES =
            Map.of("failure", RunFailure.class, "model", ModelException.class, "cut_short", CutShortException.class);

    private Failures() {}

    static Step.Failed record(RuntimeException thrown) {
        String type = OWN_TYPES.entrySet().stream()
                .filter(own -> own.getValue() == thrown.getClass())
                .map(Map.Entry::getKey)
                .findFirst()
                .orElse(thrown.getClass().getName());
        if (!(thrown instanceof RunFailure failure))
            return new Step.Failed(
                    type, null, StackTraces.ownMessage(thrown).orElse("The message was not recorded."), null, false);
        ObjectNode fields = Json.object();
        for (Field field : fieldsOf(failure.getClass())) {
            try {
                JsonNode value = Json.asStored(field.get(failure));
                var _ = Json.convert(value, Json.type(field.getGenericType()));
                fields.set(field.getName(), value);
            } catch (IllegalAccessException | IllegalArgumentException e) {
                throw agentError(
                        "The field " + field.getName() + " of " + type
                                + " cannot be stored as JSON, so a node that catches it cannot go on. Make the field transient.");
            }
        }
        return new Step.Failed(
                type, failure.code(), String.valueOf(failure.getMessage()), fields.isEmpty() ? null : fields, false);
    }

    /** Recreates the recorded exception. {@code loader} is the agent's class loader. */
    static RuntimeException restore(Step.Failed failed, ClassLoader loader) {
        try {
            Class<?> type = OWN_TYPES.containsKey(failed.type())
                    ? requireNonNull(OWN_TYPES.get(failed.type()))
                    : Class.forName(failed.type(), false, loader);
            if (failed.code() == null) return instantiate(type, RuntimeException.class, failed.message());
            RunFailure failure = instantiate(type, RunFailure.class, failed.code(), failed.message());
            for (Field field : fieldsOf(type)) {
                if (failed.fields() != null && failed.fields().has(field.getName()))
                    field.set(
                            failure,
                            Json.convert(failed.fields().get(field.getName()), Json.type(field.getGenericType())));
            }
            return failure;
        } catch (ReflectiveOperationException | ClassCastException | IllegalArgumentException e) {
            // Fail the run: a substitute exception could send the node down a path that nobody approved.
            throw agentError(
                    "A step failed with " + failed.type() + ", which this version of the agent cannot throw again.");
        }
    }

    /**
     * Makes an instance with only its base class's constructor, as Java's serialization does, since the subclass's own
     * constructors are unknown. The JDK exports this factory for that purpose, but javac warns of a direct reference.
     */
    private static <T> T instantiate(Class<?> type, Class<T> base, String... arguments)
            throws ReflectiveOperationException {
        Class<?> factory = Class.forName("sun.reflect.ReflectionFactory");
        Constructor<T> inherited =
                base.getConstructor(Stream.of(arguments).map(Object::getClass).toArray(Class<?>[]::new));
        var constructor = (Constructor<?>) factory.getMethod(
                        "newConstructorForSerialization", Class.class, Constructor.class)
                .invoke(factory.getMethod("getReflectionFactory").invoke(null), type.asSubclass(base), inherited);
        return base.cast(constructor.newInstance((Object[]) arguments));
    }

    private static List<Field> fieldsOf(Class<?> type) {
        return Stream.<Class<?>>iterate(type, next -> next != RunFailure.class, Class::getSuperclass)
                .flatMap(declaring -> Stream.of(declaring.getDeclaredFields()))
                .filter(field -> (field.getModifiers() & (Modifier.STATIC | Modifier.TRANSIENT)) == 0
                        && !field.isSynthetic()
                        && field.trySetAccessible())
                .toList();
    }

    private static Suspension agentError(String message) {
        return FatalFailure.suspend("agent_error", message);
    }
}
