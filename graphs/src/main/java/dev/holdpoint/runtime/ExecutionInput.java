package dev.holdpoint.runtime;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Credentials;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Model;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Requester;
import dev.holdpoint.approval.Screening;
import dev.holdpoint.report.StackTraces;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * The input of one graph execution.
 *
 * @param messages the conversation so far, which may include messages newer than the checkpoint
 */
public record ExecutionInput(
        String runId,
        Checkpoint checkpoint,
        List<Message> messages,
        Reasoning reasoning,
        ModelOptions callerOptions,
        Model model,
        Dependencies dependencies) {
    /**
     * What an execution shares with the agents that it delegates to.
     *
     * @param delegators the agents that delegated to this one, the run's own first
     */
    public record Dependencies(
            Function<String, Optional<CompiledAgent>> agents,
            Function<Agent, Model> models,
            Credentials credentials,
            Requester requester,
            StackTraces traces,
            Screening screening,
            List<String> delegators) {
        Dependencies delegatedBy(String agent) {
            return new Dependencies(
                    agents,
                    models,
                    credentials,
                    requester,
                    traces,
                    screening,
                    Stream.concat(delegators.stream(), Stream.of(agent)).toList());
        }
    }
}
