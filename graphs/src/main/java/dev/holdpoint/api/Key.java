package dev.holdpoint.api;

import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.json.Json;
import java.util.List;

/** The name and type of one value in a graph's state. Values must be immutable, and convertible to JSON. */
public final class Key<T> {
    private final String name;
    private final JavaType type;

    private Key(String name, JavaType type) {
        if (name.equals(State.MESSAGES)) {
            throw new IllegalArgumentException("The key \"messages\" is written by RunContext.say and reply.");
        }
        this.name = name;
        this.type = type;
    }

    public static <T> Key<T> of(String name, Class<T> type) {
        return new Key<>(name, Json.type(type));
    }

    public static <E> Key<List<E>> listOf(String name, Class<E> element) {
        return new Key<>(name, Json.listOf(element));
    }

    public String name() {
        return name;
    }

    /** Reads a stored value, or throws IllegalArgumentException if it is not of this key's type. */
    public T read(JsonNode stored) {
        return Json.convert(stored, type);
    }

    /** Converts if needed: a key that {@link Agent#keys} omits is read back as plain maps, lists and numbers. */
    @SuppressWarnings("unchecked") // The JavaType stands for T.
    T cast(Object value) {
        boolean fits = type.isTypeOrSuperTypeOf(value.getClass())
                && (!(value instanceof List<?> items && type.isCollectionLikeType())
                        || items.stream()
                                .allMatch(item ->
                                        item == null || type.getContentType().isTypeOrSuperTypeOf(item.getClass())));
        return fits ? (T) value : read(Json.tree(value));
    }
}
