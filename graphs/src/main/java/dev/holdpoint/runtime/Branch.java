package dev.holdpoint.runtime;

import dev.holdpoint.api.RunFailure;
import dev.holdpoint.api.Vote;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One sequence of a node's steps in one execution: the node's own, or a parallel branch. It tracks the pause, failures
 * and answers that the node has seen so far, since any of them can decide what the node does next.
 */
final class Branch {
    static final String FAILED = "#failed";
    static final String ACTED_ON = "#acted";

    private final Journal journal;
    private final List<Failure> failures = new ArrayList<>();
    /** The full names of the answers that this branch has read and that no step has followed yet. */
    private final Set<String> unusedAnswers = new HashSet<>();

    private int questions;
    private int steps;
    /** A hash of the answers and failures so far. It is part of each unnamed step's name, to keep paths apart. */
    private int path;

    private List<Vote> votes = List.of();
    /** Whether this branch is one call of the tool agent, which reports its own outcome in place of its effects'. */
    volatile boolean isToolCall;

    private @Nullable Suspension suspension;
    /** The text that a reply had streamed before it failed. */
    private String partialReply = "";

    /** A step's exception, with the branch's counts of questions and steps at the time. */
    private static final class Failure {
        final String step;
        final RuntimeException thrown;
        int questions;
        int steps;
        Step.@Nullable Failed recorded;

        Failure(String step, RuntimeException thrown, Step.@Nullable Failed recorded) {
            this.step = step;
            this.thrown = thrown;
            this.recorded = recorded;
        }
    }

    Branch(Journal journal) {
        this.journal = journal;
    }

    /** Creates a parallel branch, which inherits this branch's path and unused answers. */
    synchronized Branch fork() {
        var child = new Branch(journal);
        child.path = path;
        child.votes = votes;
        child.unusedAnswers.addAll(unusedAnswers);
        return child;
    }

    /**
     * Merges the state of parallel branches into this one, since their results and exceptions now reach it. The counts
     * are adjusted so that no branch's steps appear to have followed another branch's failure.
     */
    synchronized void join(List<Branch> children) {
        questions += children.stream().mapToInt(child -> child.questions).sum();
        steps += children.stream().mapToInt(child -> child.steps).sum();
        for (Branch child : children) {
            for (Failure failure : child.failures) {
                failure.questions += questions - child.questions;
                failure.steps += steps - child.steps;
                failures.add(failure);
            }
            unusedAnswers.addAll(child.unusedAnswers);
            path = 31 * path + child.path;
        }
    }

    /** Runs the whole branch. If it paused, the pause is the outcome, even if its code caught the suspension. */
    <T> T run(Supplier<T> body) {
        T result;
        try {
            result = body.get();
        } catch (RuntimeException | Error thrown) {
            requireNotSuspended();
            throw thrown;
        }
        requireNotSuspended();
        return result;
    }

    /** Runs one RunContext call. Once a call suspends, every later call does too. */
    <T> T call(Supplier<T> body) {
        requireNotSuspended();
        try {
            return body.get();
        } catch (Error thrown) {
            // Other Errors are not recorded, so the node must not continue after catching one either.
            synchronized (this) {
                if (suspension == null)
                    suspension = thrown instanceof Suspension own ? own : new Suspension(new Outcome.Failed(thrown));
                throw suspension;
            }
        }
    }

    private synchronized void requireNotSuspended() {
        if (suspension != null) throw suspension;
    }

    /**
     * Records the failures so far, because the node is continuing and they may have decided its path.
     *
     * @param saying the text that the node now says. A failed reply's streamed text is discarded unless this repeats it
     */
    synchronized void proceed(String saying) {
        endPartialReply(saying);
        for (Failure failure : failures) {
            if (failure.recorded != null) continue;
            failure.recorded = Failures.record(failure.thrown);
            journal.add(new JournalEntry.StepRecorded(failure.step + FAILED, failure.recorded));
        }
    }

    /** The branch returned normally, so its failures were handled and a retry must keep them. */
    synchronized void returned() {
        proceed("");
        failures.clear();
    }

    synchronized void endPartialReply(String saying) {
        if (!partialReply.isEmpty() && !partialReply.equals(saying)) journal.add(new JournalEntry.StreamRestarted());
        partialReply = "";
    }

    synchronized void replyFailedAfter(String streamed) {
        partialReply = streamed;
    }

    synchronized void beginStep() {
        proceed("");
        steps++;
    }

    /** Notes a step's failure. {@code recorded} is null for a new failure, and set for a replayed one. */
    synchronized void failed(String step, RuntimeException thrown, Step.@Nullable Failed recorded) {
        var failure = new Failure(step, thrown, recorded);
        failure.questions = questions;
        failure.steps = steps;
        failures.add(failure);
        path = Objects.hash(
                path,
                step,
                thrown instanceof RunFailure known
                        ? known.code()
                        : thrown.getClass().getName());
    }

    /** Counts a question, or a delegation that may have asked one. */
    synchronized void countQuestion() {
        questions++;
    }

    /** How many steps and questions have begun, replayed ones included. */
    synchronized int steps() {
        return steps;
    }

    synchronized int path() {
        return path;
    }

    /** Restores the path after a step, because a replay of the step skips whatever happened inside it. */
    synchronized void resetPath(int before) {
        path = before;
    }

    /** Notes an answer. {@code asking} is how many times the question had to be asked again. */
    synchronized void answered(String step, int asking, boolean actedOn) {
        if (!actedOn) unusedAnswers.add(step);
        path = Objects.hash(path, step, asking);
    }

    /** The votes on the question that this branch last got an answer to. */
    synchronized List<Vote> votes() {
        return votes;
    }

    synchronized void votesWere(List<Vote> given) {
        votes = given;
    }

    /** Marks the answers as acted on before a step runs. The step's result stays, so they cannot be asked again. */
    synchronized void actOnAnswers() {
        unusedAnswers.forEach(step -> journal.add(new JournalEntry.StepRecorded(step + ACTED_ON, Step.DONE)));
        unusedAnswers.clear();
    }

    /**
     * Marks the failures that a retry should attempt again: those that the node rethrew, or that no step followed. A
     * failure that a question followed is kept, because the person answered believing that the step had failed.
     */
    synchronized void nodeFailed(Throwable cause) {
        for (Failure failure : failures) {
            boolean rethrown = Stream.iterate(cause, Objects::nonNull, Throwable::getCause)
                    .limit(16)
                    .anyMatch(link -> link.equals(failure.thrown));
            if (failure.recorded != null && failure.questions == questions && (rethrown || failure.steps == steps))
                journal.add(new JournalEntry.StepRecorded(failure.step + FAILED, failure.recorded.endingTheRun()));
        }
    }
}
