package dev.holdpoint.json;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.util.JsonGeneratorDelegate;
import com.fasterxml.jackson.databind.DeserializationContext;
import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.cfg.JsonNodeFeature;
import com.fasterxml.jackson.databind.deser.std.NumberDeserializers;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.module.SimpleModule;
import java.io.IOException;
import java.math.BigDecimal;

/** Keeps every digit of a decimal, trailing zeros included, from where it is read to where it is written. */
public final class Decimals {
    /** Beyond this scale a number keeps its exponent, so that 1e-999999 cannot expand into a megabyte. */
    private static final int MAX_PLAIN_SCALE = 100;

    private static final int MAX_EXPONENT = 1_000;

    private Decimals() {}

    public static JsonMapper.Builder exact(JsonMapper.Builder mapper) {
        return mapper.enable(JsonNodeFeature.USE_BIG_DECIMAL_FOR_FLOATS)
                .disable(JsonNodeFeature.STRIP_TRAILING_BIGDECIMAL_ZEROES)
                .addModule(new SimpleModule().addDeserializer(Number.class, new UntypedNumbers()));
    }

    /** Formats without an exponent where possible: 0.00000001, not 1E-8. */
    public static String text(BigDecimal number) {
        return number.scale() >= 0 && number.scale() <= MAX_PLAIN_SCALE ? number.toPlainString() : number.toString();
    }

    /** Whether the value holds a number such as 1e999999999. The schema validator writes out every digit, which would fill the heap. */
    public static boolean hasHugeExponent(JsonNode value) {
        return value.isBigDecimal()
                ? Math.abs((long) value.decimalValue().scale()) > MAX_EXPONENT
                : value.valueStream().anyMatch(Decimals::hasHugeExponent);
    }

    static JsonGenerator plain(JsonFactory unused, JsonGenerator generator) {
        return new JsonGeneratorDelegate(generator, false) {
            @Override
            public void writeNumber(BigDecimal number) throws IOException {
                writeNumber(text(number));
            }
        };
    }

    /** Where no type is declared, a decimal is a Double unless that would change its digits. */
    private static final class UntypedNumbers extends JsonDeserializer<Number> {
        @Override
        @SuppressWarnings("BigDecimalEquals") // The scale matters: 20.50 must not become 20.5.
        public Number deserialize(JsonParser parser, DeserializationContext context) throws IOException {
            if (!parser.hasToken(JsonToken.VALUE_NUMBER_FLOAT) || parser.isNaN())
                return (Number) NumberDeserializers.NumberDeserializer.instance.deserialize(parser, context);
            BigDecimal exact = parser.getDecimalValue();
            double near = exact.doubleValue();
            if (Double.isFinite(near) && BigDecimal.valueOf(near).equals(exact)) return near;
            return exact;
        }
    }
}
