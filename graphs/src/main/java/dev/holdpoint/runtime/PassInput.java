package dev.holdpoint.runtime;

import dev.holdpoint.api.Message;
import dev.holdpoint.api.Model;
import dev.holdpoint.api.ModelOptions;
import java.util.List;

/**
 * All that one pass needs.
 *
 * @param messages the conversation so far, which may run past what the checkpoint has seen
 */
public record PassInput(
        String runId, Checkpoint checkpoint, List<Message> messages, ModelOptions callerOptions, Model model) {}
