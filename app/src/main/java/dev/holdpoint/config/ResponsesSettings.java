package dev.holdpoint.config;

import java.util.Optional;

/**
 * How the Responses protocol answers.
 *
 * @param sessionId that of the Foundry sandbox which this server runs in
 */
public record ResponsesSettings(PauseStyle pauseStyle, Optional<String> sessionId, boolean hosted) {
    public enum PauseStyle {
        MESSAGE,
        FUNCTION_CALL
    }

    static ResponsesSettings read(Environment env) {
        return new ResponsesSettings(
                env.choice(Setting.HOLDPOINT_PAUSE_STYLE, PauseStyle.class).orElse(PauseStyle.MESSAGE),
                env.text(Setting.FOUNDRY_AGENT_SESSION_ID),
                env.text(Setting.FOUNDRY_HOSTING_ENVIRONMENT).isPresent());
    }
}
