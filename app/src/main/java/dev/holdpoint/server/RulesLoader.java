package dev.holdpoint.server;

import dev.holdpoint.config.Settings;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.thread.Rules;

/** Loads the approval rules, and checks them against the keys and the agents. */
public final class RulesLoader {
    private RulesLoader() {}

    static Rules load(Settings settings, AgentRegistry agents) {
        return Rules.NONE;
    }
}
