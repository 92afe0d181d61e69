package dev.holdpoint.config;

import java.net.URI;
import java.util.Optional;

/**
 * Settings of the Responses protocol.
 *
 * @param sessionId the id of the Foundry sandbox that this server runs in
 * @param project the Foundry project that hosts this server, and keeps a copy of its conversations
 */
public record ResponsesSettings(
        PauseStyle pauseStyle, Optional<String> sessionId, boolean hosted, Optional<Project> project) {
    public enum PauseStyle {
        MESSAGE,
        FUNCTION_CALL
    }

    /** {@code agentName} and {@code agentVersion} identify the hosted agent in Foundry. */
    public record Project(URI endpoint, Optional<String> agentName, Optional<String> agentVersion) {
        private static Optional<Project> read(Environment env) {
            return env.url(Setting.FOUNDRY_PROJECT_ENDPOINT).map(endpoint -> {
                if (!Environment.isProtected(endpoint))
                    throw new SettingException(
                            Setting.FOUNDRY_PROJECT_ENDPOINT, "is sent a token, so it must start with https://.");
                return new Project(
                        endpoint, env.text(Setting.FOUNDRY_AGENT_NAME), env.text(Setting.FOUNDRY_AGENT_VERSION));
            });
        }
    }

    static ResponsesSettings read(Environment env) {
        boolean hosted = env.text(Setting.FOUNDRY_HOSTING_ENVIRONMENT).isPresent();
        return new ResponsesSettings(
                env.choice(Setting.HOLDPOINT_PAUSE_STYLE, PauseStyle.class).orElse(PauseStyle.MESSAGE),
                env.text(Setting.FOUNDRY_AGENT_SESSION_ID),
                hosted,
                hosted ? Project.read(env) : Optional.empty());
    }
}
