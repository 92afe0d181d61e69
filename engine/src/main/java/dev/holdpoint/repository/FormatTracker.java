package dev.holdpoint.repository;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.databind.BeanDescription;
import com.fasterxml.jackson.databind.BeanProperty;
import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.JsonSerializer;
import com.fasterxml.jackson.databind.Module;
import com.fasterxml.jackson.databind.SerializationConfig;
import com.fasterxml.jackson.databind.SerializerProvider;
import com.fasterxml.jackson.databind.jsontype.TypeSerializer;
import com.fasterxml.jackson.databind.module.SimpleModule;
import com.fasterxml.jackson.databind.ser.BeanPropertyWriter;
import com.fasterxml.jackson.databind.ser.BeanSerializerModifier;
import com.fasterxml.jackson.databind.ser.ContextualSerializer;
import com.fasterxml.jackson.databind.ser.ResolvableSerializer;
import dev.holdpoint.json.SinceFormat;
import dev.holdpoint.store.Format;
import java.io.IOException;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Field;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToIntFunction;

/**
 * Finds the highest {@link SinceFormat} among the things that one serialization writes. It observes Jackson's output, so
 * it cannot disagree with the rules for what is omitted. Serializers of unmarked types are left as they are.
 */
final class FormatTracker {
    private int format = Format.FIRST;

    /** Every writer of a mapper with this module must carry a tracker as the attribute {@code FormatTracker.class}. */
    static Module module() {
        return new SimpleModule("FormatTracker").setSerializerModifier(new Modifier());
    }

    int format() {
        return format;
    }

    private static void report(SerializerProvider provider, int written) {
        var tracker = (FormatTracker) provider.getAttribute(FormatTracker.class);
        tracker.format = Math.max(tracker.format, written);
    }

    private static int formatOf(AnnotatedElement element) {
        SinceFormat since = element.getAnnotation(SinceFormat.class);
        return since == null ? Format.FIRST : since.value();
    }

    private static final class Modifier extends BeanSerializerModifier {
        @Override
        public List<BeanPropertyWriter> changeProperties(
                SerializationConfig config, BeanDescription bean, List<BeanPropertyWriter> properties) {
            if (!bean.isRecordType()) return properties;
            for (var component : bean.getBeanClass().getRecordComponents()) {
                int since = formatOf(component);
                if (since == Format.FIRST) continue;
                properties.replaceAll(property -> property.getMember().getName().equals(component.getName())
                        ? new TrackedProperty(property, since)
                        : property);
            }
            return properties;
        }

        @Override
        public JsonSerializer<?> modifySerializer(
                SerializationConfig config, BeanDescription bean, JsonSerializer<?> serializer) {
            SinceFormat onType = bean.getClassAnnotations().get(SinceFormat.class);
            int since = onType == null ? Format.FIRST : onType.value();
            Map<String, Integer> constants = new HashMap<>();
            for (Field field : bean.getBeanClass().getDeclaredFields()) {
                if (field.isEnumConstant() && formatOf(field) > since) constants.put(field.getName(), formatOf(field));
            }
            if (since == Format.FIRST && constants.isEmpty()) return serializer;
            return new TrackedValue(
                    serializer,
                    value ->
                            value instanceof Enum<?> constant ? constants.getOrDefault(constant.name(), since) : since);
        }

        @Override
        public JsonSerializer<?> modifyEnumSerializer(
                SerializationConfig config, JavaType type, BeanDescription bean, JsonSerializer<?> serializer) {
            return modifySerializer(config, bean, serializer);
        }

        @Override
        public JsonSerializer<?> modifyKeySerializer(
                SerializationConfig config, JavaType type, BeanDescription bean, JsonSerializer<?> serializer) {
            return modifySerializer(config, bean, serializer);
        }
    }

    private static final class TrackedProperty extends BeanPropertyWriter {
        private final int since;

        TrackedProperty(BeanPropertyWriter property, int since) {
            super(property);
            this.since = since;
        }

        @Override
        public void serializeAsField(Object bean, JsonGenerator json, SerializerProvider provider) throws Exception {
            int before = json.getOutputContext().getEntryCount();
            super.serializeAsField(bean, json, provider);
            if (json.getOutputContext().getEntryCount() > before) report(provider, since);
        }
    }

    private static final class TrackedValue extends JsonSerializer<Object>
            implements ContextualSerializer, ResolvableSerializer {
        private final JsonSerializer<Object> delegate;
        private final ToIntFunction<Object> since;

        @SuppressWarnings(
                "unchecked") // Jackson passes this serializer only the values that it would pass the delegate.
        TrackedValue(JsonSerializer<?> delegate, ToIntFunction<Object> since) {
            this.delegate = (JsonSerializer<Object>) delegate;
            this.since = since;
        }

        @Override
        public void serialize(Object value, JsonGenerator json, SerializerProvider provider) throws IOException {
            report(provider, since.applyAsInt(value));
            delegate.serialize(value, json, provider);
        }

        @Override
        public void serializeWithType(
                Object value, JsonGenerator json, SerializerProvider provider, TypeSerializer type) throws IOException {
            report(provider, since.applyAsInt(value));
            delegate.serializeWithType(value, json, provider, type);
        }

        @Override
        public JsonSerializer<?> createContextual(SerializerProvider provider, BeanProperty property)
                throws JsonMappingException {
            return new TrackedValue(provider.handleSecondaryContextualization(delegate, property), since);
        }

        @Override
        public void resolve(SerializerProvider provider) throws JsonMappingException {
            if (delegate instanceof ResolvableSerializer resolvable) resolvable.resolve(provider);
        }
    }
}
