package dev.holdpoint.rules;

import com.google.common.primitives.UnsignedLong;
import dev.cel.common.values.NullValue;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Compares and combines CEL's values. Values of different kinds throw where CEL would call them unequal, so that an
 * amount sent as "5000" cannot get past a rule about 5000.
 */
final class Operands {
    private static final Pattern NUMERAL = Pattern.compile("[+-]?\\d{1,1000}(\\.\\d{1,1000})?([eE][+-]?\\d{1,9})?");

    private Operands() {}

    static boolean equal(Object left, Object right) {
        if (left instanceof NullValue || right instanceof NullValue) return left.equals(right);
        if (!kind(left).equals(kind(right))) throw mismatch("compare", left, right);
        if (isNumber(left)) return compare(left, right) == 0;
        if (left instanceof List<?> one && right instanceof List<?> other)
            return one.size() == other.size()
                    && IntStream.range(0, one.size()).allMatch(i -> equal(one.get(i), other.get(i)));
        if (left instanceof Map<?, ?> one && right instanceof Map<?, ?> other)
            return one.size() == other.size()
                    && one.entrySet().stream().allMatch(member -> {
                        Object counterpart = other.get(member.getKey());
                        return counterpart != null && equal(member.getValue(), counterpart);
                    });
        return left.equals(right);
    }

    static boolean isIn(Object value, Object container) {
        return switch (container) {
            case Map<?, ?> map when value instanceof String -> map.containsKey(value);
            case Map<?, ?> map -> isAmong(value, map.keySet());
            case List<?> list -> isAmong(value, list);
            default -> throw new IllegalArgumentException("cannot look in " + kind(container));
        };
    }

    /** Items of another kind matter only if no item is equal, so that the order of a mixed list does not. */
    private static boolean isAmong(Object value, Collection<?> items) {
        String kind = kind(value);
        return items.stream().anyMatch(item -> kind(item).equals(kind) && equal(value, item))
                || items.stream().anyMatch(item -> equal(value, item));
    }

    static int compare(Object left, Object right) {
        if (left instanceof Long one && right instanceof Long other) return one.compareTo(other);
        if (isNumber(left) && isNumber(right)) return number(left).compare(number(right));
        if (left instanceof String one && right instanceof String other) {
            // In the order of text, "900" comes after "1000".
            if (NUMERAL.matcher(one).matches() && NUMERAL.matcher(other).matches())
                throw new IllegalArgumentException("cannot order numbers that are text: convert them with double()");
            return one.compareTo(other);
        }
        if (left instanceof Instant one && right instanceof Instant other) return one.compareTo(other);
        if (left instanceof Duration one && right instanceof Duration other) return one.compareTo(other);
        throw mismatch("order", left, right);
    }

    static Object add(Object left, Object right) {
        if (isNumber(left) && isNumber(right)) return number(left).plus(number(right));
        if (left instanceof String one && right instanceof String other) return one + other;
        if (left instanceof List<?> one && right instanceof List<?> other)
            return Stream.concat(one.stream(), other.stream()).toList();
        if (left instanceof Instant time && right instanceof Duration span) return time.plus(span);
        if (left instanceof Duration span && right instanceof Instant time) return time.plus(span);
        if (left instanceof Duration one && right instanceof Duration other) return one.plus(other);
        throw mismatch("add", left, right);
    }

    static Object subtract(Object left, Object right) {
        if (left instanceof Instant end && right instanceof Instant start) return Duration.between(start, end);
        return add(
                left,
                right instanceof Duration span ? span.negated() : number(right).negated());
    }

    /** A number, or text that spells one. */
    static Fraction converted(Object value) {
        return value instanceof String text && NUMERAL.matcher(text).matches()
                ? Fraction.of(new BigDecimal(text))
                : number(value);
    }

    static Fraction number(Object value) {
        return switch (value) {
            case Fraction exact -> exact;
            case Long whole -> Fraction.of(BigDecimal.valueOf(whole));
            case UnsignedLong whole -> Fraction.of(new BigDecimal(whole.bigIntegerValue()));
            // Only a literal is a double, and ConditionCompiler refuses one that a double would not give back.
            case Double literal -> Fraction.of(BigDecimal.valueOf(literal));
            default -> throw new IllegalArgumentException("expected a number, and found " + kind(value));
        };
    }

    private static boolean isNumber(Object value) {
        return value instanceof Number || value instanceof Fraction;
    }

    private static String kind(Object value) {
        if (isNumber(value)) return "a number";
        return switch (value) {
            case String _ -> "text";
            case Boolean _ -> "true or false";
            case List<?> _ -> "a list";
            case Map<?, ?> _ -> "a map";
            case NullValue _ -> "null";
            case Instant _ -> "a timestamp";
            case Duration _ -> "a duration";
            default -> "bytes";
        };
    }

    private static IllegalArgumentException mismatch(String verb, Object left, Object right) {
        return new IllegalArgumentException("cannot " + verb + " " + kind(left) + " and " + kind(right));
    }
}
