package dev.holdpoint.runtime;

import dev.holdpoint.api.RunFailure;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One sequence of a node's steps in one pass: the node's own, or a parallel branch of it. It knows what the node has met so
 * far and could have acted on: a pause, failures and answers.
 */
final class Branch {
    static final String FAILED = "#failed";
    static final String ACTED_ON = "#acted";

    private final Journal journal;
    private final List<Failure> failures = new ArrayList<>();
    /** The full names of the answers that this branch has read, and which no step has yet followed. */
    private final Set<String> unusedAnswers = new HashSet<>();

    private int questions;
    private int steps;
    /** A hash of the answers and failures met so far. Passes that differ in those number their messages apart. */
    private int path;

    private @Nullable Suspension suspension;
    /** What a reply had streamed when it failed. */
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

    /** A branch that runs in parallel with others, and acts on the answers that this one has read. */
    synchronized Branch fork() {
        var child = new Branch(journal);
        child.path = path;
        child.unusedAnswers.addAll(unusedAnswers);
        return child;
    }

    /**
     * Takes on what parallel branches met, since their results and exceptions now reach this one. Nothing that one of them
     * did came after another's failure.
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

    /** Runs the whole branch. Whatever its code does with a pause, the pause is its outcome. */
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

    /** Runs one of the context's calls. If it halts, so does every later one. */
    <T> T call(Supplier<T> body) {
        requireNotSuspended();
        try {
            return body.get();
        } catch (Error thrown) {
            // Any other Error is not recorded, so the node must not go on from it either.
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
     * The node is going on, so the failures that it has met may have decided its path, and are recorded.
     *
     * @param saying the text that it now says, if any. A failed reply's streamed text is void unless this repeats it
     */
    synchronized void proceed(String saying) {
        endPartialReply(saying);
        for (Failure failure : failures) {
            if (failure.recorded != null) continue;
            failure.recorded = Failures.record(failure.thrown);
            journal.add(new JournalEntry.StepRecorded(failure.step + FAILED, failure.recorded));
        }
    }

    /** The branch has returned, so it has handled its failures, and no retry forgets them. */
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

    /** {@code recorded} is null for a failure that has only now happened. */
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

    /** The node has met a question, or a delegate that may have asked one. */
    synchronized void countQuestion() {
        questions++;
    }

    synchronized int path() {
        return path;
    }

    /** What a step met inside itself is not met again when the step is replayed. */
    synchronized void resetPath(int before) {
        path = before;
    }

    /** {@code asking} counts the times that the question had to be asked again. */
    synchronized void answered(String step, int asking, boolean actedOn) {
        if (!actedOn) unusedAnswers.add(step);
        path = Objects.hash(path, step, asking);
    }

    /** A step is about to run on the strength of these answers. Its result would outlive another answer, so none is asked for. */
    synchronized void actOnAnswers() {
        unusedAnswers.forEach(step -> journal.add(new JournalEntry.StepRecorded(step + ACTED_ON, Step.DONE)));
        unusedAnswers.clear();
    }

    /**
     * The node has ended with this exception. A failure that it only tidied up after, or reported, is left for a retry to
     * make again. One that a question followed stays, since the person answered in the belief that the step had failed.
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
