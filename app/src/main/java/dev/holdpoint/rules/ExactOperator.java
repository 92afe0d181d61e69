package dev.holdpoint.rules;

import static dev.holdpoint.rules.Operands.compare;
import static dev.holdpoint.rules.Operands.converted;
import static dev.holdpoint.rules.Operands.equal;
import static dev.holdpoint.rules.Operands.number;

import dev.cel.common.CelFunctionDecl;
import dev.cel.common.CelOverloadDecl;
import dev.cel.common.types.CelType;
import dev.cel.common.types.SimpleType;
import dev.cel.runtime.CelEvaluationException;
import dev.cel.runtime.CelFunctionBinding;
import java.util.Collections;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The functions that stand in for CEL's operators. CEL's own round to doubles, truncate a division, and refuse to
 * multiply a whole number by a decimal.
 */
enum ExactOperator {
    EQUALS("_==_", 2, SimpleType.BOOL),
    NOT_EQUALS("_!=_", 2, SimpleType.BOOL),
    LESS("_<_", 2, SimpleType.BOOL),
    LESS_EQUALS("_<=_", 2, SimpleType.BOOL),
    GREATER("_>_", 2, SimpleType.BOOL),
    GREATER_EQUALS("_>=_", 2, SimpleType.BOOL),
    IN("@in", 2, SimpleType.BOOL),
    ADD("_+_", 2, SimpleType.DYN),
    SUBTRACT("_-_", 2, SimpleType.DYN),
    MULTIPLY("_*_", 2, SimpleType.DYN),
    DIVIDE("_/_", 2, SimpleType.DYN),
    MODULO("_%_", 2, SimpleType.DYN),
    NEGATE("-_", 1, SimpleType.DYN),
    INT("int", 1, SimpleType.DYN),
    DOUBLE("double", 1, SimpleType.DYN);

    private final String replaced;
    private final int arity;
    private final CelType result;

    ExactOperator(String replaced, int arity, CelType result) {
        this.replaced = replaced;
        this.arity = arity;
        this.result = result;
    }

    static Optional<ExactOperator> replacing(String function) {
        return Stream.of(values())
                .filter(operator -> operator.replaced.equals(function))
                .findFirst();
    }

    static Optional<ExactOperator> named(String function) {
        return Stream.of(values())
                .filter(operator -> operator.function().equals(function))
                .findFirst();
    }

    String function() {
        return "exact_" + name().toLowerCase(Locale.ROOT);
    }

    boolean isComparison() {
        return result.equals(SimpleType.BOOL);
    }

    CelFunctionDecl declaration() {
        return CelFunctionDecl.newFunctionDeclaration(
                function(),
                CelOverloadDecl.newGlobalOverload(
                        function(), result, Collections.<CelType>nCopies(arity, SimpleType.DYN)));
    }

    @SuppressWarnings("Immutable") // The lambda holds only this constant, which the checker does not take as immutable.
    CelFunctionBinding binding() {
        return CelFunctionBinding.from(function(), Collections.<Class<?>>nCopies(arity, Object.class), operands -> {
            try {
                Object value = apply(operands[0], operands[arity - 1]);
                return value instanceof Fraction exact ? exact.simplest() : value;
            } catch (IllegalArgumentException | ArithmeticException e) {
                throw new CelEvaluationException(String.valueOf(e.getMessage()));
            }
        });
    }

    private Object apply(Object left, Object right) {
        return switch (this) {
            case EQUALS -> equal(left, right);
            case NOT_EQUALS -> !equal(left, right);
            case LESS -> compare(left, right) < 0;
            case LESS_EQUALS -> compare(left, right) <= 0;
            case GREATER -> compare(left, right) > 0;
            case GREATER_EQUALS -> compare(left, right) >= 0;
            case IN -> Operands.isIn(left, right);
            case ADD -> Operands.add(left, right);
            case SUBTRACT -> Operands.subtract(left, right);
            case MULTIPLY -> number(left).times(number(right));
            case DIVIDE -> number(left).over(number(right));
            case MODULO -> number(left).remainder(number(right));
            case NEGATE -> number(left).negated();
            case INT -> converted(left).truncated();
            case DOUBLE -> converted(left);
        };
    }
}
