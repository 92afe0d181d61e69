package dev.holdpoint.runtime;

import dev.holdpoint.api.RunFailure;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.Pattern;

/** Names the steps of one context, and runs each within its {@link Branch}, which tracks pauses and failures. */
final class StepRunner {
    /** The steps that Holdpoint adds have a '#' in their names, which keeps them apart from an author's. */
    private static final Pattern NAME = Pattern.compile("[^#\\p{Cntrl}]{1,200}");

    private static final Pattern FORMAT_1_MESSAGE = Pattern.compile("(^|#/)say#\\d+$");

    private final NodeExecution execution;
    private final Scope scope;
    private final Branch branch;
    private final StepNumbers numbers;
    private final Set<String> names = ConcurrentHashMap.newKeySet();
    private final Map<String, Integer> counts = new ConcurrentHashMap<>();
    /** The last named step, from which the unnamed ones after it are numbered. */
    private volatile String anchor = "";

    StepRunner(NodeExecution execution, Scope scope, Branch branch) {
        this.execution = execution;
        this.scope = scope;
        this.branch = branch;
        this.numbers = new StepNumbers(scope);
    }

    /** Runs a named step, or throws again what it threw in an earlier execution. */
    <T> T named(String name, Supplier<T> body) {
        return branch.call(() -> {
            claim(name);
            branch.beginStep();
            branch.actOnAnswers();
            Step.Failed recorded = scope.get(name + Branch.FAILED) instanceof Step.Failed failed ? failed : null;
            int path = branch.path();
            anchor = name + "#within";
            numbers.enter(name);
            try {
                if (recorded != null)
                    throw Failures.restore(recorded, execution.agent().classLoader());
                T result = body.get();
                branch.resetPath(path);
                return result;
            } catch (RuntimeException thrown) {
                branch.resetPath(path);
                branch.failed(scope.full(name), thrown, recorded);
                throw thrown;
            } finally {
                numbers.leave(name);
                anchor = name;
            }
        });
    }

    /**
     * Runs a step that has no name, such as a message, unless it is recorded. It is numbered from the named step before it and
     * from the branch's path, so a step that only some executions make cannot take the place of a later one. A node that
     * format 1 began numbers them all from its start.
     *
     * @param saying the text that the step says to people, if any
     * @param action gets the step's name, and what to record under it
     */
    void unnamed(String saying, BiConsumer<String, Step> action) {
        var _ = branch.call(() -> {
            branch.proceed(saying);
            boolean fromStart = scope.recorded().keySet().stream().anyMatch(FORMAT_1_MESSAGE.asPredicate());
            String series = fromStart ? "say#" : anchor + "#say" + Integer.toHexString(branch.path()) + ".";
            String name = series + counts.merge(series, 1, Integer::sum);
            if (scope.get(name) == null) action.accept(name, fromStart ? Step.DONE : new Step.Marked());
            return name;
        });
    }

    /** Runs a question's step. Its name is the question's type, with a number from the second time that it is asked. */
    <T> T question(String type, Function<String, T> body) {
        return branch.call(() -> {
            int count = numbers.next(type);
            if (count == 1) claim(type);
            branch.beginStep();
            branch.countQuestion();
            String name = count == 1 ? type : type + "#ask" + count;
            anchor = name;
            return body.apply(name);
        });
    }

    /** Runs a timer or a wait for a signal. Each kind numbers its own names, so a name may repeat, and is never a question's step. */
    <T> T await(String kind, String name, Function<String, T> body) {
        return branch.call(() -> {
            requireValid(name);
            branch.beginStep();
            String series = name + "#" + kind;
            String step = series + numbers.next(series);
            anchor = step;
            return body.apply(step);
        });
    }

    /** Reserves a name under which other contexts record their steps. */
    <T> T group(String name, Supplier<T> body) {
        return branch.call(() -> {
            claim(name);
            anchor = name + Branch.FAILED;
            T result = body.get();
            anchor = name;
            return result;
        });
    }

    /** Numbers the next unnamed step from this name, whatever the current named step has done so far. */
    void anchorAt(String name) {
        anchor = name;
    }

    private static void requireValid(String name) {
        if (!NAME.matcher(name).matches())
            throw new RunFailure("agent_error", "A step's name needs 1 to 200 characters, and no '#': " + name);
    }

    private void claim(String name) {
        requireValid(name);
        if (!names.add(name))
            throw new RunFailure(
                    "agent_error", "The node " + execution.node() + " used the step name \"" + name + "\" twice.");
    }
}
