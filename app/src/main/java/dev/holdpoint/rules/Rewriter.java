package dev.holdpoint.rules;

import dev.cel.common.CelAbstractSyntaxTree;
import dev.cel.common.CelMutableAst;
import dev.cel.common.ast.CelConstant;
import dev.cel.common.ast.CelExpr.ExprKind.Kind;
import dev.cel.common.ast.CelMutableExpr;
import dev.cel.common.navigation.CelNavigableMutableAst;
import dev.cel.common.navigation.CelNavigableMutableExpr;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/** Gives a parsed condition exact operators, and the canonical spelling of each name that it compares a variable with. */
record Rewriter(Names names, Consumer<String> doubts) {
    private static final Set<ExactOperator> EQUALITIES =
            Set.of(ExactOperator.EQUALS, ExactOperator.NOT_EQUALS, ExactOperator.IN);

    CelAbstractSyntaxTree rewrite(CelAbstractSyntaxTree parsed) {
        CelMutableAst ast = CelMutableAst.fromCelAst(parsed);
        CelNavigableMutableAst.fromAst(ast)
                .getRoot()
                .allNodes()
                .filter(node -> node.getKind() == Kind.CALL && !isAccumulation(node.expr()))
                .toList()
                .forEach(this::rewrite);
        return ast.toParsedAst();
    }

    /** The step of a macro such as map, which CEL's own + takes without copying the list so far. */
    private static boolean isAccumulation(CelMutableExpr call) {
        return call.call().args().stream()
                .anyMatch(operand -> operand.getKind() == Kind.IDENT
                        && operand.ident().name().equals("@result"));
    }

    private void rewrite(CelNavigableMutableExpr node) {
        CelMutableExpr.CelMutableCall call = node.expr().call();
        ExactOperator.replacing(call.function()).ifPresent(operator -> {
            call.setFunction(operator.function());
            if (!EQUALITIES.contains(operator)) return;
            respell(node, call.args().getFirst(), call.args().getLast());
            respell(node, call.args().getLast(), call.args().getFirst());
        });
    }

    private void respell(CelNavigableMutableExpr comparison, CelMutableExpr variable, CelMutableExpr other) {
        if (variable.getKind() != Kind.IDENT) return;
        String name = variable.ident().name();
        if (isBoundByMacro(comparison, name)) return;
        for (CelMutableExpr literal :
                other.getKind() == Kind.LIST ? other.list().elements() : List.of(other)) {
            if (literal.getKind() != Kind.CONSTANT || literal.constant().getKind() != CelConstant.Kind.STRING_VALUE)
                continue;
            String canonical = names.canonical(name, literal.constant().stringValue());
            literal.setConstant(CelConstant.ofValue(canonical));
            names.doubt(name, canonical).ifPresent(doubts);
        }
    }

    private static boolean isBoundByMacro(CelNavigableMutableExpr node, String name) {
        return node.parent()
                .filter(parent -> (parent.getKind() == Kind.COMPREHENSION
                                && parent.expr().comprehension().iterVar().equals(name)
                                && parent.expr().comprehension().iterRange().id() != node.id())
                        || isBoundByMacro(parent, name))
                .isPresent();
    }
}
