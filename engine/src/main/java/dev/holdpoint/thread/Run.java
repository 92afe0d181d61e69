package dev.holdpoint.thread;

import static java.util.Objects.requireNonNullElse;

import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Usage;
import dev.holdpoint.json.SinceFormat;
import dev.holdpoint.report.CallReport;
import dev.holdpoint.runtime.Checkpoint;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One execution of a graph from input to its end, across pauses. Its status is that of its latest turn. */
public record Run(Start start, int lastTurn, ModelOptions callerOptions, Position position, int feedback) {
    /**
     * What is fixed when a run starts.
     *
     * @param labels null in place of {@link Labels#NONE}, which then takes no space
     * @param ownerName the name that the owner signed in with, if they started the run and their principal does not hold it
     */
    public record Start(
            int number,
            String agent,
            long at,
            int firstMessage,
            @SinceFormat(2) @Nullable Labels labels,
            @SinceFormat(2) @Nullable String ownerName) {
        public Start {
            if (Labels.NONE.equals(labels)) labels = null;
        }
    }

    /**
     * How far the graph has come.
     *
     * @param agentVersion the version that wrote the checkpoint
     * @param calls the model calls of the nodes that are running now
     * @param pages how many {@link StepPage}s hold the steps and calls that came before those here
     */
    public record Position(
            String agentVersion,
            Checkpoint checkpoint,
            Usage usage,
            List<CallReport> calls,
            @SinceFormat(2) int pages) {}

    public int number() {
        return start.number();
    }

    public Labels labels() {
        return requireNonNullElse(start.labels(), Labels.NONE);
    }

    public String agent() {
        return start.agent();
    }

    /** It may lack earlier steps. {@code ThreadView.position} has them all. */
    public Checkpoint checkpoint() {
        return position.checkpoint();
    }

    public Run inTurn(int turn, ModelOptions options) {
        return new Run(start, turn, options, position, feedback);
    }

    public Run at(Position changed) {
        return new Run(start, lastTurn, callerOptions, changed, feedback);
    }

    public Run at(Checkpoint changed) {
        return at(new Position(position.agentVersion(), changed, position.usage(), position.calls(), position.pages()));
    }

    public Run withOneMoreFeedback() {
        return new Run(start, lastTurn, callerOptions, position, feedback + 1);
    }
}
