package dev.holdpoint.replay;

/** The one variable of a generated node. */
final class Variable {
    long value;
    /** The sites of the steps that have failed so far in this node. Only the oracle keeps them. */
    String failures = "";

    Variable(long value) {
        this.value = value;
    }

    void mix(Object result) {
        value = Math.floorMod(value * 31 + result.toString().hashCode(), 1_000_003);
    }
}
