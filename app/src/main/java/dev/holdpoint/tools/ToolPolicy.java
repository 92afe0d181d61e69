package dev.holdpoint.tools;

import java.time.Duration;
import java.util.Optional;
import java.util.Set;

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

    boolean needsApproval(String tool, boolean byDefault) {
        return always.contains(tool) || (!never.contains(tool) && others.orElse(byDefault));
    }
}
