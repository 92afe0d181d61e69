package dev.holdpoint.runtime;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.Vote;
import dev.holdpoint.json.Json;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.bsc.langgraph4j.StateGraph;
import org.jspecify.annotations.Nullable;

/**
 * A run's position and state. Messages are stored separately, so that they are not rewritten at every step.
 *
 * @param values the state as it was when node {@code next} began. For a plain langgraph4j graph it is only a view, and
 *     the state itself is among the steps
 * @param visit how many nodes have finished
 * @param messagesSeen how many of the thread's messages that state held
 * @param steps the steps that {@code next} has recorded so far
 */
public record Checkpoint(ObjectNode values, String next, int visit, int messagesSeen, Map<String, Step> steps) {
    static final String COMMENT = "#comment";

    static final String ASKED = "#asked";
    static final String VOTES = "#votes";
    static final String DELEGATED = "#agent";

    public Checkpoint with(String name, Step step) {
        var more = new LinkedHashMap<>(steps);
        more.put(name, step);
        return withSteps(more);
    }

    /** Records a person's answer to this step's question, with the payload that they were shown. */
    public Checkpoint answered(
            String step, Question.Posed shown, Step answer, @Nullable String comment, List<Vote> votes) {
        var more = new LinkedHashMap<>(steps);
        more.put(step, answer);
        if (!votes.isEmpty()) more.put(step + VOTES, new Step.Done(Json.tree(votes)));
        more.put(step + ASKED, new Step.Done(shown.payload()));
        if (comment != null) more.put(step + COMMENT, new Step.Done(Json.tree(comment)));
        return withSteps(more);
    }

    /** Whether the step's question was answered or edited, or its wait is over. */
    public boolean hasAnswer(String step) {
        return steps.get(step) instanceof Step.Done || steps.get(step) instanceof Step.Edited;
    }

    public Checkpoint after(JournalEntry entry) {
        return switch (entry) {
            case JournalEntry.MessageAdded added -> with(added.name(), added.step());
            case JournalEntry.StepRecorded(String name, Step step) -> with(name, step);
            case JournalEntry.EffectCompleted completed -> with(completed.name(), new Step.Done(completed.result()));
            case JournalEntry.ToolReported reported -> with(reported.name(), new Step.Marked());
            case JournalEntry.BranchFinished branch -> with(branch.name(), branch.step());
            case JournalEntry.NodeFinished finished -> finished.checkpoint();
            case JournalEntry.StateShown(ObjectNode shown) -> new Checkpoint(shown, next, visit, messagesSeen, steps);
            case JournalEntry.TextStreamed _,
                    JournalEntry.StreamRestarted _,
                    JournalEntry.ModelCalled _,
                    JournalEntry.CallRecorded _,
                    JournalEntry.ActionEnded _ -> this;
        };
    }

    /** Whether the step belongs to another agent, to which this one delegated. */
    public static boolean isDelegated(String step) {
        return step.contains(DELEGATED);
    }

    /** How many enclosing parts two steps have in common. */
    public static int sharedParts(String step, String other) {
        String[] parts = step.split("#/", -1);
        String[] others = other.split("#/", -1);
        int differing = Arrays.mismatch(parts, 0, parts.length - 1, others, 0, others.length - 1);
        return differing < 0 ? parts.length - 1 : differing;
    }

    /** Drops the steps that a retry must run again. A failure that its node handled is kept. */
    public Checkpoint forRetry() {
        var kept = new LinkedHashMap<>(steps);
        kept.values()
                .removeIf(step ->
                        step instanceof Step.Rejected || (step instanceof Step.Failed failed && failed.endedRun()));
        steps.keySet().stream()
                .filter(name -> !kept.containsKey(name))
                .forEach(name -> kept.keySet().removeAll(List.of(name + COMMENT, name + VOTES)));
        return withSteps(kept);
    }

    Checkpoint ended() {
        return new Checkpoint(values, StateGraph.END, visit, messagesSeen, Map.of());
    }

    public boolean atEnd() {
        return next.equals(StateGraph.END);
    }

    public Checkpoint withSteps(Map<String, Step> replaced) {
        return new Checkpoint(values, next, visit, messagesSeen, replaced);
    }
}
