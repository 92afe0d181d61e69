package dev.holdpoint.rules;

import java.math.BigDecimal;
import java.math.RoundingMode;

/**
 * An exact number. It is no {@link Number}, so that CEL's own functions fail on it and cannot round it.
 *
 * @param denominator positive
 */
record Fraction(BigDecimal numerator, BigDecimal denominator) {
    /** Bounds the work of one operation, since a few bytes of JSON such as 1e999999999 stand for a billion digits. */
    private static final int MAX_DIGITS = 1_000;

    static Fraction of(BigDecimal value) {
        return new Fraction(value, BigDecimal.ONE);
    }

    /** A long if this is a whole number that fits one, as CEL's indexes and string functions need. */
    Object simplest() {
        if (isTooLong()) return this;
        BigDecimal[] parts = numerator.divideAndRemainder(denominator);
        if (parts[1].signum() != 0 || parts[0].toBigInteger().bitLength() >= Long.SIZE) return this;
        return parts[0].longValueExact();
    }

    int compare(Fraction other) {
        requireShort(other);
        return numerator.multiply(other.denominator).compareTo(other.numerator.multiply(denominator));
    }

    Fraction negated() {
        return new Fraction(numerator.negate(), denominator);
    }

    Fraction plus(Fraction other) {
        requireShort(other);
        return new Fraction(
                numerator.multiply(other.denominator).add(other.numerator.multiply(denominator)),
                denominator.multiply(other.denominator));
    }

    Fraction times(Fraction other) {
        requireShort(other);
        return new Fraction(numerator.multiply(other.numerator), denominator.multiply(other.denominator));
    }

    Fraction over(Fraction other) {
        int sign = other.numerator.signum();
        if (sign == 0) throw new ArithmeticException("division by zero");
        return times(new Fraction(sign < 0 ? other.denominator.negate() : other.denominator, other.numerator.abs()));
    }

    Fraction remainder(Fraction other) {
        return plus(over(other).truncated().times(other).negated());
    }

    Fraction truncated() {
        requireShort(this);
        return of(numerator.divide(denominator, 0, RoundingMode.DOWN));
    }

    private void requireShort(Fraction other) {
        if (isTooLong() || other.isTooLong())
            throw new ArithmeticException("a number has more than " + MAX_DIGITS + " digits");
    }

    private boolean isTooLong() {
        return isTooLong(numerator) || isTooLong(denominator);
    }

    private static boolean isTooLong(BigDecimal value) {
        return value.scale() > MAX_DIGITS || value.scale() < -MAX_DIGITS || value.precision() > MAX_DIGITS;
    }
}
