package dev.holdpoint.replay;

import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/** Makes the program for a seed. */
final class Generator {
    private static final int MAX_DEPTH = 3;
    /** Past this many statements nothing more is nested, since a program is played once for each of its commits. */
    private static final int MAX_STATEMENTS = 10;

    private final SplittableRandom random;
    private final List<Op.Program> programs = new ArrayList<>();
    private int statements;

    private Generator(long seed) {
        this.random = new SplittableRandom(seed);
    }

    /** The last is the program to start, and the others are its delegates. */
    static List<Op.Program> programs(long seed) {
        var generator = new Generator(seed);
        generator.program("main", 0);
        return generator.programs;
    }

    private Op.Program program(String name, int depth) {
        var program = new Op.Program(name, block(depth == 0 ? 2 : 1, depth), block(0, MAX_DEPTH));
        programs.add(program);
        return program;
    }

    private List<Op> block(int minLength, int depth) {
        return Stream.generate(() -> statement(depth))
                .limit(minLength + random.nextInt(2))
                .toList();
    }

    private Op statement(int depth) {
        int id = ++statements;
        int inner = depth + 1;
        return switch (random.nextInt(depth >= MAX_DEPTH || id > MAX_STATEMENTS ? 8 : 20)) {
            case 0, 1 -> new Op.Say(id);
            case 2, 3, 4, 5, 6 -> new Op.Call(id, any(Op.Kind.values()));
            case 7 -> ask(id, List.of(), List.of());
            case 8, 9 -> ask(id, block(0, inner), block(0, inner));
            case 10 -> new Op.IfEven(block(1, inner), block(0, inner));
            case 11, 12, 13, 14, 15 -> attempt(inner);
            case 16 -> new Op.Loop(id, 2, random.nextBoolean(), block(1, inner));
            case 17, 18 -> new Op.Together(id, List.of(block(1, inner), block(1, inner)));
            default -> new Op.Delegate(id, program("agent_" + id, inner));
        };
    }

    private Op ask(int id, List<Op> beforeEffect, List<Op> no) {
        var yes = new ArrayList<>(beforeEffect);
        yes.add(new Op.Call(++statements, any(Op.Kind.EFFECT, Op.Kind.IDEMPOTENT_EFFECT)));
        return new Op.Ask(id, random.nextBoolean() ? Op.Drift.NEVER : any(Op.Drift.values()), yes, no);
    }

    private Op attempt(int depth) {
        Op.Catch catches = any(Op.Catch.values());
        // A call in every body gives each catch and finally a failure to meet.
        var body = new ArrayList<>(block(0, depth));
        body.add(random.nextInt(body.size() + 1), new Op.Call(++statements, any(Op.Kind.values())));
        return catches == Op.Catch.NOTHING
                ? new Op.Try(body, catches, List.of(), block(1, depth))
                : new Op.Try(body, catches, block(0, depth), block(0, depth));
    }

    @SafeVarargs
    private <T> T any(T... choices) {
        return choices[random.nextInt(choices.length)];
    }
}
