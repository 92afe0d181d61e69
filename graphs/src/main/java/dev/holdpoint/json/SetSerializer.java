package dev.holdpoint.json;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.databind.JsonSerializer;
import com.fasterxml.jackson.databind.SerializerProvider;
import java.io.IOException;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.SequencedSet;
import java.util.Set;

/** Sorts unordered sets. Their order differs between JVMs, so a replayed payload would seem to have changed. */
@SuppressWarnings("rawtypes") // Jackson registers a serializer by its raw class.
final class SetSerializer extends JsonSerializer<Set> {
    @Override
    public void serialize(Set given, JsonGenerator out, SerializerProvider provider) throws IOException {
        Set<?> set = given;
        Iterable<?> ordered = set instanceof SequencedSet || set instanceof EnumSet
                ? set
                : set.stream()
                        .sorted(Comparator.comparing(item -> Json.sorted(Json.tree(item))))
                        .toList();
        out.writeStartArray();
        for (Object item : ordered) provider.defaultSerializeValue(item, out);
        out.writeEndArray();
    }

    @Override
    public boolean isEmpty(SerializerProvider provider, Set set) {
        return set.isEmpty();
    }
}
