package dev.holdpoint.rules;

import dev.cel.checker.CelStandardDeclarations;
import dev.cel.common.CelAbstractSyntaxTree;
import dev.cel.common.CelIssue;
import dev.cel.common.CelOptions;
import dev.cel.common.CelValidationException;
import dev.cel.common.ast.CelExpr;
import dev.cel.common.navigation.CelNavigableAst;
import dev.cel.common.types.CelKind;
import dev.cel.common.types.CelType;
import dev.cel.common.types.ListType;
import dev.cel.common.types.MapType;
import dev.cel.common.types.SimpleType;
import dev.cel.compiler.CelCompiler;
import dev.cel.compiler.CelCompilerBuilder;
import dev.cel.compiler.CelCompilerFactory;
import dev.cel.extensions.CelStringCompilerLibrary;
import dev.cel.extensions.CelStringRuntimeLibrary;
import dev.cel.parser.CelStandardMacro;
import dev.cel.runtime.CelEvaluationException;
import dev.cel.runtime.CelRuntime;
import dev.cel.runtime.CelRuntimeFactory;
import dev.holdpoint.config.SettingException;
import dev.holdpoint.thread.Rules;
import dev.holdpoint.yaml.Entry;
import java.math.BigDecimal;
import java.text.Normalizer;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Compiles a rule's {@code when}, and refuses one that could not mean what its author wrote. */
final class ConditionCompiler {
    private static final int MAX_ITERATIONS = 100_000;
    private static final Pattern UNDECLARED = Pattern.compile("undeclared reference to '([^']*)'");
    private static final Pattern STRING_OR_COMMENT = Pattern.compile(
            "(?s)[rR](\"{3}|'{3}|[\"']).*?\\1|(\"{3}|'{3}|[\"'])(?:\\\\.|[^\\\\])*?\\2|(?<comment>//[^\\n]*)");
    private static final Pattern DECIMAL =
            Pattern.compile("(?<![\\w.])(\\d*\\.\\d+([eE][+-]?\\d+)?|\\d+[eE][+-]?\\d+)");
    private static final Pattern HIDDEN = Pattern.compile("[\\p{Cf}\\u00A0\\u202F]");

    private final Names names;
    private final Consumer<String> warnings;
    private final CelCompiler compiler;
    private final CelRuntime runtime;

    ConditionCompiler(Names names, Consumer<String> warnings) {
        this.names = names;
        this.warnings = warnings;
        CelOptions options = CelOptions.current()
                .enableHeterogeneousNumericComparisons(true)
                .comprehensionMaxIterations(MAX_ITERATIONS)
                .build();
        CelCompilerBuilder builder = CelCompilerFactory.standardCelCompilerBuilder()
                .setOptions(options)
                .setStandardMacros(CelStandardMacro.STANDARD_MACROS)
                // CEL's own "type" gives way to the variable of that name.
                .setStandardDeclarations(CelStandardDeclarations.newBuilder()
                        .excludeFunctions(CelStandardDeclarations.StandardFunction.TYPE)
                        .excludeIdentifiers(CelStandardDeclarations.StandardIdentifier.values())
                        .build())
                .addLibraries(CelStringCompilerLibrary.strings())
                .addFunctionDeclarations(Stream.of(ExactOperator.values())
                        .map(ExactOperator::declaration)
                        .toList());
        CelCondition.TEXTS.forEach(name -> builder.addVar(name, SimpleType.STRING));
        CelCondition.MAPS.forEach(name -> builder.addVar(name, MapType.create(SimpleType.STRING, SimpleType.DYN)));
        this.compiler = builder.build();
        this.runtime = CelRuntimeFactory.plannerRuntimeBuilder()
                .setOptions(options)
                .addFunctionBindings(CelStringRuntimeLibrary.strings().newFunctionBindings())
                .addFunctionBindings(Stream.of(ExactOperator.values())
                        .map(ExactOperator::binding)
                        .toList())
                .build();
    }

    Rules.Condition compile(Entry when) {
        if (when.text().isEmpty()) throw when.wrong("is empty. Remove it if the rule should always apply.");
        try {
            CelAbstractSyntaxTree parsed =
                    compiler.parse(withLowerCaseBoolean(when.text())).getAst();
            refuseMisreadings(when);
            warnOfHiddenCharacters(when);
            var rewriter = new Rewriter(names, doubt -> warnings.accept(when.describe(doubt)));
            CelAbstractSyntaxTree checked =
                    compiler.check(rewriter.rewrite(parsed)).getAst();
            requireBoolean(when, checked);
            CelNavigableAst.fromAst(checked)
                    .getRoot()
                    .allNodes()
                    .forEach(node -> requireComparable(when, checked, node.expr()));
            return new CelCondition(runtime.createProgram(checked));
        } catch (CelValidationException e) {
            throw explain(when, e.getErrors().getFirst());
        } catch (CelEvaluationException e) {
            throw when.wrong("is not valid CEL: " + e.getMessage());
        }
    }

    /** YAML has True and TRUE, and CEL only true. */
    private static String withLowerCaseBoolean(String text) {
        return Stream.of("true", "false")
                .filter(text::equalsIgnoreCase)
                .findFirst()
                .orElse(text);
    }

    private static void refuseMisreadings(Entry when) {
        if (!when.keepsLines()
                && STRING_OR_COMMENT.matcher(when.text()).results().anyMatch(found -> found.group("comment") != null))
            throw when.wrong("has a // comment, which would hide the lines that YAML joins to it. Use a | block.");
        DECIMAL.matcher(STRING_OR_COMMENT.matcher(when.text()).replaceAll(" "))
                .results()
                .map(MatchResult::group)
                .filter(literal -> !survivesAsDouble(literal))
                .findFirst()
                .ifPresent(literal -> {
                    throw when.wrong("has " + literal + ", which CEL would round. Write double(\"" + literal + "\").");
                });
    }

    /** Pasted text can look like what a call will hold, and still never equal it. */
    private void warnOfHiddenCharacters(Entry when) {
        Matcher hidden = HIDDEN.matcher(when.text());
        if (hidden.find())
            warnings.accept(when.describe("has the invisible character U+%04X, so it matches only text that has it too."
                    .formatted(hidden.group().codePointAt(0))));
        else if (!Normalizer.isNormalized(when.text(), Normalizer.Form.NFC))
            warnings.accept(
                    when.describe(
                            "has a letter and its accent as two characters, so it matches only text that is written so. Type it again."));
    }

    private static boolean survivesAsDouble(String literal) {
        try {
            return BigDecimal.valueOf(Double.parseDouble(literal)).compareTo(new BigDecimal(literal)) == 0;
        } catch (NumberFormatException e) {
            return false;
        }
    }

    private static void requireBoolean(Entry when, CelAbstractSyntaxTree ast) {
        boolean mayBeBoolean = ast.getResultType().kind() == CelKind.DYN
                && operator(ast.getExpr()).isEmpty();
        if (ast.getResultType().kind() != CelKind.BOOL && !mayBeBoolean)
            throw when.wrong("must be true or false, such as tool == \"refund\".");
    }

    /** The exact operators accept any type, so CEL's checker lets {@code tool == 5} through. */
    private static void requireComparable(Entry when, CelAbstractSyntaxTree ast, CelExpr expression) {
        Optional<ExactOperator> comparison = operator(expression).filter(ExactOperator::isComparison);
        if (comparison.isEmpty()) return;
        List<CelExpr> operands = expression.call().args();
        CelType left = ast.getTypeOrThrow(operands.getFirst().id());
        CelType right = ast.getTypeOrThrow(operands.getLast().id());
        if (comparison.get() == ExactOperator.IN) {
            right = switch (right) {
                case ListType list -> list.elemType();
                case MapType map -> map.keyType();
                case CelType other when other.kind() == CelKind.DYN -> other;
                default -> throw when.wrong("needs a list or a map after in. For text, use contains().");
            };
        }
        if (family(left) != family(right) && left.kind() != CelKind.DYN && right.kind() != CelKind.DYN)
            throw when.wrong("compares " + left.name() + " with " + right.name() + ".");
    }

    private static CelKind family(CelType type) {
        return type.kind() == CelKind.INT || type.kind() == CelKind.UINT ? CelKind.DOUBLE : type.kind();
    }

    private static Optional<ExactOperator> operator(CelExpr expression) {
        return ExactOperator.named(expression.callOrDefault().function());
    }

    private static SettingException explain(Entry when, CelIssue issue) {
        Matcher undeclared = UNDECLARED.matcher(issue.getMessage());
        if (undeclared.find()) {
            String name = undeclared.group(1);
            if (Pattern.compile(Pattern.quote(name) + "\\s*\\(")
                    .matcher(when.text())
                    .find()) return when.wrong("has no function \"" + name + "\".");
            return when.unknown(
                    "variable",
                    name,
                    Stream.concat(CelCondition.TEXTS.stream(), CelCondition.MAPS.stream())
                            .toList());
        }
        // A # is valid CEL only within a string, so a comment that cuts a condition leaves that string open.
        boolean cut = when.isUnquoted()
                && STRING_OR_COMMENT.matcher(when.text()).replaceAll("").matches("(?s).*[\"'].*");
        return when.wrong("is not valid CEL: " + issue.getMessage() + "."
                + (cut ? " If it has a #, YAML took that for a comment: put the whole condition in quotes." : ""));
    }
}
