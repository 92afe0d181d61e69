package dev.holdpoint.tools;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Which of a server's tools are offered, and which need approval.
 *
 * @param allowed the tools to offer, or empty for all
 * @param others whether a tool in neither {@code always} nor {@code never} needs approval. If empty, the toolbox decides
 */
public record ToolPolicy(
        Optional<Set<String>> allowed,
        Set<String> always,
        Set<String> never,
        Optional<Boolean> others,
        Duration timeout) {
    boolean allows(String tool) {
        return allowed.map(names -> names.contains(tool)).orElse(true);
    }

    /** The tools that the policy names and allows, in alphabetical order. */
    List<String> named() {
        return Stream.of(allowed.orElse(Set.of()), always, never)
                .flatMap(Set::stream)
                .filter(this::allows)
                .distinct()
                .sorted()
                .toList();
    }

    boolean needsApproval(String tool, boolean byDefault) {
        return always.contains(tool) || (!never.contains(tool) && others.orElse(byDefault));
    }
}
