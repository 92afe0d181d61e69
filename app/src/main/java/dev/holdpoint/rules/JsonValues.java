package dev.holdpoint.rules;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Iterators;
import dev.cel.common.values.NullValue;
import java.util.AbstractList;
import java.util.AbstractMap;
import java.util.AbstractSet;
import java.util.Iterator;
import java.util.Map;
import java.util.RandomAccess;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Shows JSON to CEL through views, so that a condition pays only for the part of a large state that it reads. */
final class JsonValues {
    private JsonValues() {}

    static Object of(JsonNode node) {
        return switch (node.getNodeType()) {
            case OBJECT -> new Members(node);
            case ARRAY -> new Items(node);
            case NUMBER -> number(node);
            case BOOLEAN -> node.booleanValue();
            case NULL, MISSING -> NullValue.NULL_VALUE;
            case STRING, BINARY, POJO -> node.asText();
        };
    }

    private static Object number(JsonNode node) {
        if (node.isInt() || node.isLong()) return node.longValue();
        return Fraction.of(node.decimalValue()).simplest();
    }

    private static final class Items extends AbstractList<Object> implements RandomAccess {
        private final JsonNode array;

        Items(JsonNode array) {
            this.array = array;
        }

        @Override
        public Object get(int index) {
            if (!array.has(index)) throw new IndexOutOfBoundsException(index);
            return JsonValues.of(array.get(index));
        }

        @Override
        public int size() {
            return array.size();
        }
    }

    private static final class Members extends AbstractMap<String, Object> {
        private final JsonNode object;

        Members(JsonNode object) {
            this.object = object;
        }

        @Override
        public boolean containsKey(Object key) {
            return key instanceof String name && object.has(name);
        }

        @Override
        public @Nullable Object get(Object key) {
            return key instanceof String name && object.has(name) ? JsonValues.of(object.get(name)) : null;
        }

        @Override
        public Set<Map.Entry<String, Object>> entrySet() {
            return new AbstractSet<>() {
                @Override
                public Iterator<Map.Entry<String, Object>> iterator() {
                    return Iterators.transform(
                            object.properties().iterator(),
                            member -> Map.entry(member.getKey(), JsonValues.of(member.getValue())));
                }

                @Override
                public int size() {
                    return object.size();
                }
            };
        }
    }
}
