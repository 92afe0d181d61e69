package dev.holdpoint.server;

import dev.holdpoint.config.Settings;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.rules.RulesFile;
import dev.holdpoint.thread.Rules;
import java.nio.file.Path;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Loads the approval rules, and checks them against the keys and the agents. */
final class RulesLoader {
    private static final Logger LOG = LoggerFactory.getLogger(RulesLoader.class);

    private RulesLoader() {}

    static Rules load(Settings settings, AgentRegistry agents) {
        Optional<Path> path = settings.questions().rulesFile();
        if (path.isEmpty()) return Rules.NONE;
        RulesFile file = RulesFile.read(path.get(), settings.signIn(), agents);
        file.warnings().forEach(warning -> LOG.warn("{}", warning));
        LOG.info("Approval rules: {}, from {}", file.rules().entries().size(), path.get());
        return file.rules();
    }
}
