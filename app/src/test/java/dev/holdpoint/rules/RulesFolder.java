package dev.holdpoint.rules;

import dev.holdpoint.config.Environment;
import dev.holdpoint.config.SignInSettings;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.review.CodeReviewAgent;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** Writes a rules file and reads it, for a server with one agent. */
record RulesFolder(Path folder) {
    static final String KEYS = "ada:s1,fay:s2::finance,finn:s3::finance+legal,grace:s4:approver,dan:s5::directors";
    static final AgentRegistry AGENTS =
            new AgentRegistry(List.of(new CodeReviewAgent()), Map.of("critic", new CodeReviewAgent().name()));

    RulesFile read(String yaml) throws IOException {
        return read(yaml, Map.of("HOLDPOINT_API_KEYS", KEYS));
    }

    RulesFile read(String yaml, Map<String, String> settings) throws IOException {
        return read(yaml.getBytes(StandardCharsets.UTF_8), settings);
    }

    RulesFile read(byte[] yaml, Map<String, String> settings) throws IOException {
        return RulesFile.read(
                Files.write(folder.resolve("rules.yaml"), yaml),
                SignInSettings.read(new Environment(settings)),
                AGENTS);
    }
}
