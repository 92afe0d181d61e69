package dev.holdpoint.json;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonFormat;
import com.fasterxml.jackson.core.JsonFactoryBuilder;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.util.JsonRecyclerPools;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.MapperFeature;
import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import com.fasterxml.jackson.databind.SerializationFeature;
import com.fasterxml.jackson.databind.cfg.EnumFeature;
import com.fasterxml.jackson.databind.cfg.JsonNodeFeature;
import com.fasterxml.jackson.databind.cfg.MutableConfigOverride;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.module.SimpleModule;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.BooleanNode;
import com.fasterxml.jackson.databind.node.IntNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import com.fasterxml.jackson.datatype.jdk8.Jdk8Module;
import com.fasterxml.jackson.datatype.jsr310.JavaTimeModule;
import java.io.IOException;
import java.util.Calendar;
import java.util.Date;
import java.util.GregorianCalendar;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The shared mapper: snake case, lower-case enums, exact decimals, ISO times. Throws IllegalArgumentException. */
public final class Json {
    private static final JsonMapper MAPPER = Decimals.exact(
                    JsonMapper.builder(factory().build()))
            .addModules(
                    new JavaTimeModule(),
                    new Jdk8Module(),
                    new SimpleModule().addSerializer(Set.class, new SetSerializer()))
            .disable(SerializationFeature.WRITE_DATES_AS_TIMESTAMPS, SerializationFeature.WRITE_DURATIONS_AS_TIMESTAMPS)
            .enable(SerializationFeature.WRITE_DATES_WITH_ZONE_ID)
            .disable(DeserializationFeature.ADJUST_DATES_TO_CONTEXT_TIME_ZONE)
            .withConfigOverride(Date.class, Json::asMillis)
            .withConfigOverride(GregorianCalendar.class, Json::asMillis)
            .withConfigOverride(Calendar.class, Json::asMillis)
            .propertyNamingStrategy(PropertyNamingStrategies.SNAKE_CASE)
            .enable(EnumFeature.WRITE_ENUMS_TO_LOWERCASE)
            .enable(MapperFeature.ACCEPT_CASE_INSENSITIVE_ENUMS)
            .disable(MapperFeature.AUTO_DETECT_IS_GETTERS)
            .enable(DeserializationFeature.FAIL_ON_NUMBERS_FOR_ENUMS, DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
            .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
            .disable(SerializationFeature.FAIL_ON_EMPTY_BEANS)
            .build();

    private Json() {}

    /** Date and Calendar stay epoch milliseconds, because released versions stored them that way. */
    private static void asMillis(MutableConfigOverride type) {
        type.setFormat(JsonFormat.Value.forShape(JsonFormat.Shape.NUMBER));
    }

    /** Uses a shared buffer pool. Jackson's default is per thread, and a virtual thread lives for one request. */
    public static JsonFactoryBuilder factory() {
        return new JsonFactoryBuilder()
                // What is read is bounded where it comes in. A lower bound here would leave stored text unreadable.
                .streamReadConstraints(StreamReadConstraints.builder()
                        .maxStringLength(Integer.MAX_VALUE)
                        .build())
                .recyclerPool(JsonRecyclerPools.sharedBoundedPool())
                .addDecorator(Decimals::plain);
    }

    /** A builder with this mapper's configuration, for a caller to adjust. */
    public static JsonMapper.Builder dialect() {
        return MAPPER.copy().rebuild();
    }

    public static ObjectNode object() {
        return MAPPER.createObjectNode();
    }

    public static ArrayNode array() {
        return MAPPER.createArrayNode();
    }

    public static JsonNode tree(@Nullable Object value) {
        return switch (value) {
            case null -> NullNode.getInstance();
            case String text -> TextNode.valueOf(text);
            case Integer number -> IntNode.valueOf(number);
            case Boolean flag -> BooleanNode.valueOf(flag);
            case JsonNode node -> node;
            default -> asStored(value);
        };
    }

    /** Round-trips the value through JSON, so that a node's first execution sees the same value as its replays. */
    public static JsonNode asStored(@Nullable Object value) {
        try {
            return MAPPER.readTree(MAPPER.writeValueAsBytes(value));
        } catch (IOException e) {
            throw new IllegalArgumentException(e.getMessage(), e);
        }
    }

    /** Where two values first differ, as a path such as {@code order.amount}. Numbers are compared by value. */
    public static Optional<String> difference(JsonNode one, JsonNode other) {
        if (one.isNumber() && other.isNumber())
            return Optional.of("").filter(_ -> one.decimalValue().compareTo(other.decimalValue()) != 0);
        Stream<Map.Entry<String, Optional<String>>> parts;
        if (one.isObject() && other.isObject()) {
            parts = Stream.concat(one.propertyStream(), other.propertyStream())
                    .map(Map.Entry::getKey)
                    .distinct()
                    .map(name -> Map.entry(name, difference(tree(one.get(name)), tree(other.get(name)))));
        } else if (one.isArray() && other.isArray() && one.size() == other.size()) {
            parts = IntStream.range(0, one.size())
                    .mapToObj(i -> Map.entry(Integer.toString(i), difference(one.get(i), other.get(i))));
        } else return Optional.of("").filter(_ -> !one.equals(other));
        return parts.flatMap(part ->
                        part.getValue().map(rest -> part.getKey() + (rest.isEmpty() ? "" : "." + rest)).stream())
                .findFirst();
    }

    public static <T> T convert(JsonNode node, Class<T> type) {
        return convert(node, MAPPER.constructType(type));
    }

    @SuppressWarnings("TypeParameterUnusedInFormals") // The JavaType stands for T.
    public static <T> T convert(JsonNode node, JavaType type) {
        try {
            return MAPPER.treeToValue(node, type);
        } catch (JsonProcessingException e) {
            throw new IllegalArgumentException(e.getOriginalMessage(), e);
        }
    }

    public static JavaType type(java.lang.reflect.Type type) {
        return MAPPER.constructType(type);
    }

    public static JavaType listOf(Class<?> element) {
        return MAPPER.getTypeFactory().constructCollectionType(List.class, element);
    }

    public static byte[] bytes(Object value) {
        try {
            return MAPPER.writeValueAsBytes(value);
        } catch (JsonProcessingException e) {
            throw new IllegalArgumentException(e.getOriginalMessage(), e);
        }
    }

    public static String text(Object value) {
        return new String(bytes(value), UTF_8);
    }

    /** Serializes with every object's members sorted by name, so that equal values give equal text. */
    public static String sorted(JsonNode value) {
        try {
            return MAPPER.writer().with(JsonNodeFeature.WRITE_PROPERTIES_SORTED).writeValueAsString(value);
        } catch (JsonProcessingException e) {
            throw new IllegalArgumentException(e.getOriginalMessage(), e);
        }
    }

    /** Empty when the text is not one JSON value, or has a number whose exponent is beyond a BigDecimal's. */
    public static Optional<JsonNode> parse(String text) {
        try {
            return Optional.of(MAPPER.readTree(text)).filter(node -> !node.isMissingNode());
        } catch (JsonProcessingException | NumberFormatException e) {
            return Optional.empty();
        }
    }

    public static JsonParser parser(String text) throws IOException {
        return MAPPER.getFactory().createParser(text);
    }

    /** A copy with every text value passed through {@code change}. */
    public static JsonNode mapText(JsonNode value, UnaryOperator<String> change) {
        return switch (value) {
            case TextNode text -> TextNode.valueOf(change.apply(text.textValue()));
            case ArrayNode items ->
                array().addAll(items.valueStream()
                        .map(item -> mapText(item, change))
                        .toList());
            case ObjectNode members -> {
                ObjectNode copy = object();
                members.forEachEntry((name, member) -> copy.set(name, mapText(member, change)));
                yield copy;
            }
            default -> value;
        };
    }
}
