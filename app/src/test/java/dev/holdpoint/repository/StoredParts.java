package dev.holdpoint.repository;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.json.SinceFormat;
import dev.holdpoint.store.Format;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.util.Collection;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** Lists the parts of stored data by reflection: records, their components, and enum constants. */
final class StoredParts {
    private static final Set<Class<?>> SCALARS =
            Set.of(String.class, Integer.class, Long.class, Double.class, Boolean.class, byte[].class);

    private StoredParts() {}

    /** Each part, with the oldest format that can hold it. A mark also covers whatever is reached only through it. */
    static Map<String, Integer> reachableFrom(Collection<Class<?>> roots) {
        var parts = new TreeMap<String, Integer>();
        roots.forEach(root -> addType(root, Format.FIRST, parts));
        return parts;
    }

    /** The parts that the value holds. A component counts only if it differs from its default. */
    static Set<String> setIn(Object value) {
        var parts = new HashSet<String>();
        addValue(value, parts);
        return parts;
    }

    private static void addType(Type generic, int outer, Map<String, Integer> parts) {
        if (generic instanceof ParameterizedType container) {
            for (Type argument : container.getActualTypeArguments()) addType(argument, outer, parts);
            return;
        }
        Class<?> type = (Class<?>) generic;
        int since = since(type, outer);
        if (type.isRecord()) {
            if (parts.getOrDefault(type.getName(), Integer.MAX_VALUE) <= since) return;
            parts.put(type.getName(), since);
            for (RecordComponent component : type.getRecordComponents()) {
                parts.put(type.getName() + "." + component.getName(), since(component, since));
                addType(component.getGenericType(), since(component, since), parts);
            }
        } else if (type.isEnum()) {
            for (Field field : type.getDeclaredFields()) {
                if (field.isEnumConstant())
                    parts.merge(type.getName() + "." + field.getName(), since(field, since), Math::min);
            }
        } else if (type.isSealed()) {
            for (Class<?> subtype : type.getPermittedSubclasses()) addType(subtype, since, parts);
        } else if (!type.isPrimitive() && !SCALARS.contains(type) && !JsonNode.class.isAssignableFrom(type)) {
            throw new AssertionError(type + " is stored, but is no record, enum, sealed type, JSON tree or scalar.");
        }
    }

    private static int since(AnnotatedElement element, int outer) {
        SinceFormat mark = element.getAnnotation(SinceFormat.class);
        return mark == null ? outer : Math.max(outer, mark.value());
    }

    private static void addValue(Object value, Set<String> parts) {
        switch (value) {
            case Record record -> {
                parts.add(record.getClass().getName());
                for (RecordComponent component : record.getClass().getRecordComponents()) {
                    Object held = read(component.getAccessor(), record);
                    if (!isDefault(held)) parts.add(record.getClass().getName() + "." + component.getName());
                    addValue(held, parts);
                }
            }
            case Enum<?> constant -> parts.add(constant.getDeclaringClass().getName() + "." + constant.name());
            case Collection<?> items -> items.forEach(item -> addValue(item, parts));
            case Map<?, ?> map -> {
                addValue(map.keySet(), parts);
                addValue(map.values(), parts);
            }
            case null, default -> {}
        }
    }

    private static boolean isDefault(Object value) {
        return switch (value) {
            case null -> true;
            case Boolean flag -> !flag;
            case Number number -> number.doubleValue() == 0;
            case Collection<?> items -> items.isEmpty();
            case Map<?, ?> map -> map.isEmpty();
            case JsonNode json -> json.isNull();
            default -> false;
        };
    }

    private static Object read(Method accessor, Record record) {
        try {
            accessor.setAccessible(true);
            return accessor.invoke(record);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError(accessor.toString(), e);
        }
    }
}
