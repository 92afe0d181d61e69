package dev.holdpoint.thread;

import dev.holdpoint.api.Usage;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * From a caller's input to the next pause or the end. It has a lease until it has an ending.
 *
 * @param run the number of its run's first turn
 */
public record Turn(
        int number,
        int run,
        long startedAt,
        int firstMessage,
        Source source,
        Log log,
        Usage usage,
        @Nullable Lease lease,
        @Nullable Ending ending) {

    /**
     * Who began the turn.
     *
     * @param principal nothing for an anonymous caller or a deadline
     * @param unseen it was not the thread's owner, who has yet to be told of it
     */
    public record Source(String principal, boolean unseen, Trace trace) {}

    /**
     * How far the turn's events go. They are numbered from 1 through the whole run, and stored a page to a commit.
     *
     * @param streaming the node whose reply is half written, if any
     */
    public record Log(
            int firstEvent,
            int nextEvent,
            int pages,
            @Nullable String streaming) {}

    /**
     * How the turn ended.
     *
     * @param messages the thread's count of them at that time
     * @param questions those that were left open
     * @param told the turn only told the owner how the run stands, so it succeeded whatever the run did */
    public record Ending(
            RunStatus status,
            long at,
            int messages,
            List<Integer> questions,
            @Nullable Failure failure,
            boolean told) {
        /** As a chat shows it. */
        public Ending inChat() {
            return told && status.hasEnded()
                    ? new Ending(RunStatus.COMPLETE, at, messages, questions, null, true)
                    : this;
        }
    }

    public RunStatus status() {
        return ending == null ? RunStatus.RUNNING : ending.status();
    }

    public RunStatus statusInChat() {
        return ending == null ? RunStatus.RUNNING : ending.inChat().status();
    }

    public long changedAt() {
        return ending == null ? startedAt : ending.at();
    }

    public List<Integer> questions() {
        return ending == null ? List.of() : ending.questions();
    }

    public Optional<Failure> failure() {
        return Optional.ofNullable(ending).map(Ending::failure);
    }

    public Turn with(Log changed) {
        return new Turn(number, run, startedAt, firstMessage, source, changed, usage, lease, ending);
    }

    public Turn with(Lease changed) {
        return new Turn(number, run, startedAt, firstMessage, source, log, usage, changed, ending);
    }

    public Turn spending(Usage more) {
        return new Turn(number, run, startedAt, firstMessage, source, log, usage.plus(more), lease, ending);
    }

    public Turn asBegun() {
        return new Turn(number, run, startedAt, firstMessage, source, log, Usage.NONE, null, null);
    }

    public Turn ended(Ending how) {
        return new Turn(number, run, startedAt, firstMessage, source, log, usage, null, how);
    }
}
