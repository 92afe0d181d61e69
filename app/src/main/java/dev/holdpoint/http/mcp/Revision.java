package dev.holdpoint.http.mcp;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/** The versions of MCP that this server speaks, newest first. */
enum Revision {
    V2026_07_28,
    V2025_11_25,
    V2025_06_18;

    static Optional<Revision> named(String label) {
        return Arrays.stream(values())
                .filter(revision -> revision.label().equals(label))
                .findFirst();
    }

    static List<String> labels() {
        return Arrays.stream(values()).map(Revision::label).toList();
    }

    String label() {
        return name().substring(1).replace('_', '-');
    }

    /** Whether it starts with {@code initialize}, and lets a server send requests on a call's stream. */
    boolean hasHandshake() {
        return this != V2026_07_28;
    }
}
