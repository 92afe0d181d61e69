package dev.holdpoint.config;

import java.time.Duration;
import java.util.Optional;

/** All of the server's settings, validated. */
public record Settings(
        HttpSettings http,
        StoreSetting store,
        ModelSetting model,
        ModelDefaults modelDefaults,
        AgentSettings agents,
        ResponsesSettings responses,
        Times times,
        SignInSettings signIn,
        QuestionSettings questions,
        ChatSettings chats,
        Limits limits,
        TelemetrySettings telemetry,
        Optional<Boolean> exceptionMessages,
        Optional<Boolean> wholePrompts,
        Scrubber secrets) {
    public record Times(Duration modelTimeout, Duration lease, Duration drain, Duration retention) {
        static Times read(Environment env) {
            return new Times(
                    env.duration(Setting.HOLDPOINT_MODEL_TIMEOUT, Duration.ofMillis(1))
                            .orElse(Duration.ofSeconds(120)),
                    env.duration(Setting.HOLDPOINT_LEASE, Duration.ofMillis(200))
                            .orElse(Duration.ofSeconds(10)),
                    env.duration(Setting.HOLDPOINT_DRAIN, Duration.ZERO).orElse(Duration.ofSeconds(20)),
                    env.duration(Setting.HOLDPOINT_RETENTION, Duration.ofMillis(100))
                            .orElse(Duration.ofDays(30)));
        }
    }

    public static Settings read(Environment env) {
        var settings = new Settings(
                HttpSettings.read(env),
                StoreSetting.read(env),
                ModelSetting.read(env),
                ModelDefaults.read(env),
                AgentSettings.read(env),
                ResponsesSettings.read(env),
                Times.read(env),
                SignInSettings.read(env),
                QuestionSettings.read(env),
                ChatSettings.read(env),
                Limits.read(env),
                TelemetrySettings.read(env),
                env.flag(Setting.HOLDPOINT_LOG_EXCEPTION_MESSAGES),
                env.flag(Setting.HOLDPOINT_WHOLE_PROMPTS),
                env.secrets());
        settings.requireSafe();
        return settings;
    }

    /** An agent's exception may quote a secret, so by default its message is logged only on a loopback server with no sign-in. */
    public boolean logsExceptionMessages() {
        return exceptionMessages.orElse(isPrivate());
    }

    /** A prompt may hold what its run's caller should not read, so the default is the same as for exceptions' messages. */
    public boolean keepsWholePrompts() {
        return wholePrompts.orElse(isPrivate());
    }

    private boolean isPrivate() {
        return http.host().isLoopbackAddress() && !signIn.isRequired() && !signIn.hosted();
    }

    private void requireSafe() {
        boolean exposed = !http.host().isLoopbackAddress();
        if (exposed && !signIn.isRequired() && !signIn.hosted() && !signIn.openOnPurpose()) {
            throw new SettingException(
                    "HOLDPOINT_HOST reaches beyond this machine, and there is no sign-in. Set HOLDPOINT_API_KEYS or"
                            + " HOLDPOINT_JWT_ISSUER, or HOLDPOINT_AUTH=none to let anyone in on purpose.");
        }
        if (exposed && model.equals(new ModelSetting.Offline(false))) {
            throw new SettingException("No model is configured, and HOLDPOINT_HOST reaches beyond this machine."
                    + " Configure one, or set HOLDPOINT_MODEL=offline to serve rule-based answers on purpose.");
        }
        if (!questions.needsApprover().isEmpty() && !signIn.canHaveAnApprover()) {
            throw new SettingException(
                    Setting.HOLDPOINT_NEEDS_APPROVER,
                    "is set, and nobody could be an approver. Add a key with that role to HOLDPOINT_API_KEYS, or set HOLDPOINT_JWT_ISSUER.");
        }
    }
}
