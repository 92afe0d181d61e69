package dev.holdpoint.runtime;

import dev.holdpoint.api.Update;
import dev.holdpoint.report.GraphTopology;
import java.util.List;
import java.util.Optional;

/** An agent's graph, in the form that is run. */
sealed interface Program permits StateProgram, StockProgram {
    GraphTopology topology();

    Checkpoint start(Update initialState, int messagesSeen);

    /** Why this version of the graph cannot continue from a checkpoint; empty if it can. */
    Optional<String> incompatibility(Checkpoint checkpoint);

    /** The node that is running or will run, or those of a parallel group that have not finished. */
    List<String> nextNodes(Checkpoint checkpoint);

    /** The types of the questions that the graph's interruptions ask. */
    List<String> questionTypes();

    Outcome run(CompiledAgent agent, ExecutionInput input, Journal journal);
}
