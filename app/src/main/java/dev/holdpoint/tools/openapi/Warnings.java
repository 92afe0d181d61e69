package dev.holdpoint.tools.openapi;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** Collects what a document says and the tools will not do. A part that many operations share is named once. */
final class Warnings {
    private final Set<String> lines = new LinkedHashSet<>();

    void add(Part part, String problem) {
        lines.add(part.describe(problem));
    }

    /** Names the members that would otherwise be passed over, such as a misspelt one. Extensions are free. */
    void unknownFields(Part part, Set<String> known) {
        part.members().forEach((name, member) -> {
            if (!known.contains(name) && !name.startsWith("x-")) add(member, "is not a field here, and is ignored.");
        });
    }

    /** Reads a flag as any version of YAML spells it, also in quotes. */
    boolean flag(Part part, boolean byDefault) {
        if (part.text().matches("(?i)true|yes|on")) return true;
        if (part.text().matches("(?i)false|no|off")) return false;
        if (part.exists()) add(part, "must be true or false, and is taken as " + byDefault + ".");
        return byDefault;
    }

    List<String> lines() {
        return List.copyOf(lines);
    }
}
