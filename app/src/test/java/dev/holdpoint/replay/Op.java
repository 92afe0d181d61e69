package dev.holdpoint.replay;

import java.util.List;

/**
 * One statement of a generated node. A node has one variable, a number, into which it mixes every result and every
 * caught failure. Arguments, payloads and messages hold that number, so a pass that reads anything differently shows.
 */
sealed interface Op {
    record Say(int id) implements Op {}

    /** A step that reaches the outside world, and may fail. */
    record Call(int id, Kind kind) implements Op {}

    /** The effects in {@code yes} are carried out on the strength of the answer. */
    record Ask(int id, Drift drift, List<Op> yes, List<Op> no) implements Op {}

    record IfEven(List<Op> then, List<Op> otherwise) implements Op {}

    record Try(List<Op> body, Catch catches, List<Op> handler, List<Op> cleanup) implements Op {}

    /** Each round has a part of its own, or else puts its number in its steps' names. */
    record Loop(int id, int rounds, boolean parts, List<Op> body) implements Op {}

    record Together(int id, List<List<Op>> branches) implements Op {}

    record Delegate(int id, Program agent) implements Op {}

    enum Kind {
        READ,
        MODEL,
        REPLY,
        EFFECT,
        IDEMPOTENT_EFFECT;

        boolean isEffect() {
            return this == EFFECT || this == IDEMPOTENT_EFFECT;
        }
    }

    /** When the price in a payload changes. The node reads it without recording it. */
    enum Drift {
        NEVER,
        AFTER_ONE_ANSWER,
        AFTER_TWO_ANSWERS,
        AFTER_THE_EFFECT
    }

    enum Catch {
        NOTHING,
        EXCEPTION,
        THROWABLE,
        AND_RETHROW
    }

    /** A graph of two nodes. The second ends by saying its number. */
    record Program(String name, List<Op> first, List<Op> second) {}
}
