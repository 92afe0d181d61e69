package dev.holdpoint.config;

import java.time.Duration;

/** All settings, checked. */
public record Settings(
        HttpSettings http,
        StoreSetting store,
        ModelSetting model,
        AgentSettings agents,
        ResponsesSettings responses,
        Times times) {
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
                AgentSettings.read(env),
                ResponsesSettings.read(env),
                Times.read(env));
        if (!settings.http().host().isLoopbackAddress() && settings.model().equals(new ModelSetting.Offline(false))) {
            throw new SettingException("No model is configured, and HOLDPOINT_HOST reaches beyond this machine."
                    + " Configure one, or set HOLDPOINT_MODEL=offline to serve rule-based answers on purpose.");
        }
        return settings;
    }
}
