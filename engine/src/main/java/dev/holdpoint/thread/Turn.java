package dev.holdpoint.thread;

import dev.holdpoint.api.Usage;
import dev.holdpoint.json.Digests;
import dev.holdpoint.json.SinceFormat;
import dev.holdpoint.wait.OpenWait;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The part of a run from a caller's input to the next pause or the end. It has a lease until it ends.
 *
 * @param run the number of the run's first turn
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
     * @param principal empty for an anonymous caller or a deadline
     * @param unseen true if another person, a due time or a signal began the turn, so the owner has not seen it yet
     */
    public record Source(String principal, boolean unseen, Trace trace) {}

    /**
     * The extent of the turn's events. Events are numbered from 1 across the run, and stored in pages.
     *
     * @param streaming the node that is in the middle of streaming a reply, if any
     * @param growing true if the next events will join the last page. No other page ever changes
     * @param firstPage the pages before this one were merged into it when the turn ended, and are gone
     */
    public record Log(
            int firstEvent,
            int nextEvent,
            int pages,
            @Nullable String streaming,
            @SinceFormat(2) boolean growing,
            @SinceFormat(2) int firstPage) {
        public static Log startingAt(int event, @Nullable String streaming) {
            return new Log(event, event, 0, streaming, false, 0);
        }

        public Log withStreaming(@Nullable String node) {
            return new Log(firstEvent, nextEvent, pages, node, growing, firstPage);
        }

        /** How many pages are final, counted from the first. */
        public int closedPages() {
            return growing ? pages - 1 : pages;
        }
    }

    /**
     * How the turn ended.
     *
     * @param messages the thread's message count at that time
     * @param questions the numbers of the questions that were left open
     * @param waiting null unless timers or waits for signals were left open
     * @param told true if the turn only reported the run's status to its owner, so it succeeded even if the run failed
     */
    public record Ending(
            RunStatus status,
            long at,
            int messages,
            List<Integer> questions,
            @Nullable Failure failure,
            boolean told,
            @SinceFormat(2) @Nullable Waiting waiting) {
        public List<OpenWait> waits() {
            return waiting == null ? List.of() : waiting.waits();
        }

        /** The ending as a chat shows it: a turn that only reported a finished run counts as complete. */
        public Ending inChat() {
            return told && status.hasEnded()
                    ? new Ending(RunStatus.COMPLETE, at, messages, questions, null, true, null)
                    : this;
        }
    }

    /**
     * The timers and waits for signals that a turn left open.
     *
     * @param reference identifies the run in chat text, as a question's reference does the question
     */
    @SinceFormat(2)
    public record Waiting(String reference, List<OpenWait> waits) {
        private static final String REFERENCE_PREFIX = "w-";

        /** All of a run's waits share one reference, so a run that waits daily has one index entry. */
        public static Waiting of(Id run, List<OpenWait> waits) {
            return new Waiting(REFERENCE_PREFIX + Digests.of(run.hex()).substring(0, 20), waits);
        }

        public static boolean isReference(String reference) {
            return reference.startsWith(REFERENCE_PREFIX);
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

    public List<OpenWait> waits() {
        return ending == null ? List.of() : ending.waits();
    }

    public Optional<Failure> failure() {
        return Optional.ofNullable(ending).map(Ending::failure);
    }

    public Turn asSeenBy(Caller reader) {
        return ending != null && reader.owner().isVisitor() ? ended(VisitorView.ending(ending)) : this;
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

    /** Marks a turn that its owner has yet to hear of, although their key may have begun it. */
    public Turn unseen() {
        return new Turn(
                number,
                run,
                startedAt,
                firstMessage,
                new Source(source.principal(), true, source.trace()),
                log,
                usage,
                lease,
                ending);
    }

    public Turn asBegun() {
        return new Turn(number, run, startedAt, firstMessage, source, log, Usage.NONE, null, null);
    }

    public Turn ended(Ending how) {
        return new Turn(number, run, startedAt, firstMessage, source, log, usage, null, how);
    }
}
