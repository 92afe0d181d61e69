package dev.holdpoint;

import dev.holdpoint.api.Agent;
import dev.holdpoint.cli.Main;
import java.util.List;

/** The {@code holdpoint} command, for a program that brings agents of its own. */
public final class Holdpoint {
    private Holdpoint() {}

    /** With no arguments it serves, by the same settings as ever. It does not return. */
    public static void run(String[] arguments, Agent... agents) {
        Main.run(List.of(agents), arguments);
    }
}
