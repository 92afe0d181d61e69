package dev.holdpoint.runtime;

import java.util.Collection;
import java.util.List;
import java.util.Optional;
import org.bsc.langgraph4j.RunnableConfig;
import org.bsc.langgraph4j.StateGraph;
import org.bsc.langgraph4j.checkpoint.BaseCheckpointSaver;
import org.bsc.langgraph4j.checkpoint.Checkpoint;

/** Passes langgraph4j's checkpoints to the current execution, so that one compiled graph serves every run. */
final class JournalSaver implements BaseCheckpointSaver {
    @Override
    public Optional<Checkpoint> get(RunnableConfig config) {
        GraphExecution execution = GraphExecution.of(config);
        return Optional.of(Checkpoint.builder()
                .nodeId(StateGraph.START)
                .nextNodeId(execution.nextNode())
                .state(execution.restoredState())
                .build());
    }

    @Override
    public RunnableConfig put(RunnableConfig config, Checkpoint checkpoint) {
        GraphExecution.of(config).advance(checkpoint.getState(), checkpoint.getNextNodeId());
        return config;
    }

    @Override
    public Collection<Checkpoint> list(RunnableConfig config) {
        return get(config).stream().toList();
    }

    @Override
    public Tag release(RunnableConfig config) {
        return new Tag(threadId(config), List.of());
    }
}
