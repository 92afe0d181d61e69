package dev.holdpoint.api;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;

/** The values that a node writes to the state. */
public record Update(Map<String, Object> values) {
    public Update {
        values = Collections.unmodifiableMap(new LinkedHashMap<>(values));
    }

    public static Update none() {
        return new Update(Map.of());
    }

    public static <T> Update of(Key<T> key, T value) {
        return none().and(key, value);
    }

    public <T> Update and(Key<T> key, T value) {
        var more = new LinkedHashMap<>(values);
        more.put(key.name(), value);
        return new Update(more);
    }
}
