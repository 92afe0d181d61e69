package dev.holdpoint.runtime;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.json.Json;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Decides whether the installed agents can continue from a checkpoint, including its delegates. It runs no node. */
public final class ResumeCheck {
    /** Ends the prefix of every step that {@link Delegation} records. */
    private static final String DELEGATE_SCOPE = Checkpoint.DELEGATED + "#/";

    private final Collection<CompiledAgent> installed;
    private final Function<String, Optional<CompiledAgent>> byName;

    public ResumeCheck(Collection<CompiledAgent> installed, Function<String, Optional<CompiledAgent>> byName) {
        this.installed = installed;
        this.byName = byName;
    }

    /** Why the agent, or a delegate at any depth, cannot continue; empty if all can. */
    public Optional<String> incompatibility(CompiledAgent agent, Checkpoint checkpoint) {
        return agent.incompatibility(checkpoint).or(() -> incompatibilityOfDelegates(agent, checkpoint.steps()));
    }

    /** Also checks finished delegates, which a replay enters again, but not delegates with a recorded failure. */
    private Optional<String> incompatibilityOfDelegates(CompiledAgent caller, Map<String, Step> steps) {
        return steps.keySet().stream()
                .filter(name -> name.contains(DELEGATE_SCOPE))
                .map(name -> name.substring(0, name.indexOf(DELEGATE_SCOPE)))
                .distinct()
                .sorted()
                .filter(step -> !steps.containsKey(step) && !steps.containsKey(step + Branch.FAILED))
                .flatMap(step -> incompatibilityOfDelegate(caller, under(step + DELEGATE_SCOPE, steps)).stream())
                .findFirst();
    }

    private Optional<String> incompatibilityOfDelegate(CompiledAgent caller, Map<String, Step> steps) {
        JsonNode position = steps.get("position") instanceof Step.Done(JsonNode stored) ? stored : Json.object();
        // In format 1, a delegate with no stored checkpoint is in its first node, and starts again from any version's
        // entry.
        Optional<Checkpoint> checkpoint =
                Optional.ofNullable(position.get("checkpoint")).map(tree -> Json.convert(tree, Checkpoint.class));
        Map<String, Step> current = under(checkpoint.map(Checkpoint::visit).orElse(0) + "#/", steps);
        Function<CompiledAgent, Optional<String>> incompatibility = delegate -> checkpoint
                .flatMap(delegate::incompatibility)
                .or(() -> incompatibilityOfDelegates(delegate, current))
                .map(reason -> "in its delegate " + delegate.name() + ", version "
                        + delegate.agent().version() + ", " + reason);

        if (position.hasNonNull("agent")) {
            String name = position.get("agent").asText();
            return byName.apply(name)
                    .map(incompatibility)
                    .orElse(Optional.of("its delegate " + name + " is not installed"));
        }
        // Format 1 does not record which agent a delegate is, so it is enough that one candidate fits.
        List<String> declared = caller.agent().delegates();
        List<Optional<String>> reasons = (declared.isEmpty()
                        ? installed.stream()
                        : declared.stream().flatMap(name -> byName.apply(name).stream()))
                .map(incompatibility)
                .toList();
        if (reasons.stream().anyMatch(Optional::isEmpty)) return Optional.empty();
        if (reasons.size() == 1) return reasons.getFirst();
        return Optional.of("no agent that it may delegate to can continue its delegate"
                + checkpoint.map(at -> " from the node " + at.next()).orElse(""));
    }

    private static Map<String, Step> under(String prefix, Map<String, Step> steps) {
        return steps.entrySet().stream()
                .filter(step -> step.getKey().startsWith(prefix))
                .collect(Collectors.toMap(step -> step.getKey().substring(prefix.length()), Map.Entry::getValue));
    }
}
