package dev.holdpoint.replay;

import dev.holdpoint.replay.World.Arguments;
import dev.holdpoint.replay.World.Attempt;
import dev.holdpoint.replay.World.Decision;
import dev.holdpoint.replay.World.Request;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Runs a program straight through, with no engine and no replay, each time that its run ends. A step has the last
 * outcome that the world gave it, and a question has the person's answer. The run must have done just what this does.
 */
final class Oracle {
    private final World world;
    /** By site and the failures before it, since what follows a step is said afresh once a retry changes its outcome. */
    private final Map<String, String> messages = new LinkedHashMap<>();
    /** How many attempts at each site were accounted for when the run last ended. */
    private final Map<String, Integer> explained = new HashMap<>();

    private final Set<String> asked = new HashSet<>();
    /** Effects that had no outcome when the run last ended. */
    private final Set<String> unconfirmed = new HashSet<>();
    /** What a retry does with the failures that last ended the run. It keeps any other. */
    private Map<String, OnRetry> ending = Map.of();

    private int waits;
    private boolean parallel;

    private interface Step {
        long run() throws Failed;
    }

    private enum OnRetry {
        FORGETS,
        KEEPS,
        /** A failure that another one displaced, so that the node never handled it and the run did not end with it. */
        MAY_FORGET
    }

    private static final class Failed extends Exception {
        final Map<String, OnRetry> sites = new HashMap<>();

        Failed(String site, String failure) {
            super(failure, null, false, false);
            sites.put(site, OnRetry.FORGETS);
        }

        void displace(Failed other) {
            other.sites.forEach(
                    (site, onRetry) -> sites.put(site, onRetry == OnRetry.KEEPS ? onRetry : OnRetry.MAY_FORGET));
        }
    }

    /** The branch waits for ever, as it may when a parallel one fails. No catch or finally sees this. */
    private static final class Unanswered extends RuntimeException {
        Unanswered(String site) {
            super(site, null, false, false);
        }
    }

    Oracle(World world) {
        this.world = world;
    }

    /** {@code code} is that of the run's failure, or null if it is complete. */
    void judge(Op.Program program, String code, List<String> said) {
        String expected = null;
        try {
            run(program, "/", new Variable(0));
            ending = Map.of();
        } catch (Failed failed) {
            expected = failed.getMessage().substring(failed.getMessage().indexOf(':') + 1);
            ending = failed.sites;
        } catch (Unanswered site) {
            world.breach("the run ended without a step or an answer: " + site.getMessage());
            return;
        }
        if (!String.valueOf(expected).equals(String.valueOf(code)))
            world.breach("the run ended with the failure " + code + ", and should have with " + expected);
        for (String site : world.attemptedSites()) {
            List<Attempt> attempts = world.attempts(site);
            if (attempts.getFirst().kind().isEffect() && attempts.size() > explained.getOrDefault(site, 0))
                world.breach("an effect ran that the program does not reach: " + site);
        }
        for (String site : world.decidedSites()) {
            if (!asked.contains(site)) world.breach("a question was asked that the program does not reach: " + site);
        }
        List<String> wanted = List.copyOf(messages.values());
        if (!inComparableOrder(said).equals(inComparableOrder(wanted)))
            world.breach("the run said " + said + ", and should have said " + wanted);
    }

    private List<String> inComparableOrder(List<String> said) {
        return parallel ? said.stream().sorted().toList() : said;
    }

    boolean retryCanHelp() {
        return ending.containsValue(OnRetry.FORGETS);
    }

    private long run(Op.Program program, String path, Variable number) throws Failed {
        run(program.first(), path, null, number);
        number.failures = "";
        run(program.second(), path, null, number);
        say(path + "end", number);
        return number.value;
    }

    private void say(String site, Variable number) {
        messages.putIfAbsent(site + number.failures, site + "=" + number.value);
    }

    private void step(String site, Variable number, Step step) throws Failed {
        try {
            number.mix(step.run());
        } catch (Failed failed) {
            number.failures += " " + site + failed.getMessage();
            throw failed;
        }
    }

    private void run(List<Op> block, String path, Request approved, Variable number) throws Failed {
        for (Op op : block) {
            world.count(op.getClass().getSimpleName());
            switch (op) {
                case Op.Say(int id) -> say(path + id, number);
                case Op.Call(int id, Op.Kind kind) ->
                    step(path + id, number, () -> call(path + id, kind, new Arguments(number.value, approved)));
                case Op.Ask ask -> {
                    Decision decision = ask(path + ask.id(), number.value);
                    if (decision.yes()) run(ask.yes(), path, decision.shown(), number);
                    else run(ask.no(), path, approved, number);
                }
                case Op.IfEven(List<Op> then, List<Op> otherwise) ->
                    run(number.value % 2 == 0 ? then : otherwise, path, approved, number);
                case Op.Try attempt -> attempt(attempt, path, approved, number);
                case Op.Loop loop -> {
                    int before = asked.size();
                    for (int i = 0; i < loop.rounds(); i++) run(loop.body(), path + "r" + i + "/", approved, number);
                    if (asked.size() > before + 1)
                        world.count("questions in a loop " + (loop.parts() ? "with" : "without") + " parts");
                }
                case Op.Together together -> number.mix(together(together, path, approved, number));
                case Op.Delegate(int id, Op.Program agent) -> {
                    waits++;
                    step(path + id, number, () -> run(agent, path + id + "/", new Variable(number.value)));
                }
            }
        }
    }

    private Decision ask(String site, long amount) {
        waits++;
        asked.add(site);
        Decision decision = world.decision(site).orElseThrow(() -> new Unanswered(site));
        if (decision.shown().amount() != amount) world.breach(site + " should have asked about " + amount);
        return decision;
    }

    private long call(String site, Op.Kind kind, Arguments arguments) throws Failed {
        List<Attempt> attempts = world.attempts(site);
        int known = explained.getOrDefault(site, 0);
        explained.put(site, attempts.size());
        // A crash may lose a read or a model call together with what led to it, but never the start of an effect.
        int from = kind.isEffect() ? known : Math.max(known, attempts.size() - 1);
        for (Attempt attempt : attempts.subList(from, attempts.size())) {
            if (attempt.arguments() != null && !attempt.arguments().equals(arguments))
                world.breach(site + " should have had " + arguments);
        }
        if (attempts.isEmpty() || world.isWaitingAt(site)) {
            unconfirmed.add(site);
            throw new Unanswered(site);
        }
        if (!unconfirmed.remove(site) && known > 0) checkRetry(site, attempts.size() > known, attempts.get(known - 1));
        Attempt last = attempts.getLast();
        if (last.failure() != null) throw new Failed(site, last.failure());
        if (kind == Op.Kind.REPLY) messages.putIfAbsent(site, site + "=" + last.result());
        return last.result();
    }

    private void checkRetry(String site, boolean ranAgain, Attempt before) {
        OnRetry onRetry = ending.getOrDefault(site, OnRetry.KEEPS);
        if (ranAgain && onRetry == OnRetry.KEEPS) world.breach("a retry ran a recorded step again: " + site);
        if (!ranAgain && onRetry == OnRetry.FORGETS) world.breach("a retry kept the run's failure: " + site);
        if (before.failure() != null) world.count("a retry that " + (ranAgain ? "forgets" : "keeps") + " a failure");
    }

    private void attempt(Op.Try attempt, String path, Request approved, Variable number) throws Failed {
        Failed pending = failureOf(attempt.body(), path, approved, number);
        if (pending != null) world.count("a failure where the node catches " + attempt.catches());
        if (pending != null && attempt.catches() != Op.Catch.NOTHING) {
            number.mix(pending.getMessage());
            pending = unwind(
                    attempt.catches() == Op.Catch.AND_RETHROW ? pending : null,
                    attempt.handler(),
                    path,
                    approved,
                    number);
        }
        pending = unwind(pending, attempt.cleanup(), path, approved, number);
        if (pending != null) throw pending;
    }

    /** Runs a block while a failure, or null, is on its way up, and returns the one that is on its way afterwards. */
    private Failed unwind(Failed pending, List<Op> block, String path, Request approved, Variable number) {
        int before = waits;
        Failed next = failureOf(block, path, approved, number);
        if (pending == null) return next;
        if (waits > before) pending.sites.replaceAll((_, _) -> OnRetry.KEEPS);
        if (next == null) return pending;
        next.displace(pending);
        return next;
    }

    private Failed failureOf(List<Op> block, String path, Request approved, Variable number) {
        try {
            run(block, path, approved, number);
            return null;
        } catch (Failed failed) {
            return failed;
        }
    }

    /** Every branch runs as far as it can. The first failure then outranks the others, and any open question. */
    private List<Long> together(Op.Together together, String path, Request approved, Variable outer) throws Failed {
        parallel = true;
        String before = outer.failures;
        var results = new ArrayList<Long>();
        Failed first = null;
        Unanswered open = null;
        for (List<Op> branch : together.branches()) {
            var number = new Variable(outer.value);
            number.failures = before;
            try {
                run(branch, path, approved, number);
                results.add(number.value);
            } catch (Failed failed) {
                world.count("a branch that fails");
                if (first == null) first = failed;
                else first.displace(failed);
            } catch (Unanswered unanswered) {
                open = unanswered;
            }
            outer.failures += number.failures.substring(before.length());
        }
        if (first != null) throw first;
        if (open != null) throw open;
        return results;
    }
}
