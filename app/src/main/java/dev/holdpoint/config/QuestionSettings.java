package dev.holdpoint.config;

import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;

/**
 * Which questions need an approver, their default deadline, and the webhook that is notified of them.
 *
 * @param rulesFile the file of approval rules
 */
public record QuestionSettings(
        Set<String> needsApprover,
        Optional<Duration> deadline,
        Optional<Webhook> webhook,
        Optional<Path> rulesFile,
        Duration auditRetention) {
    /** {@code secret} is the signing key in base64. */
    public record Webhook(URI url, Secret secret) {
        @Override
        public String toString() {
            return "Webhook";
        }
    }

    static QuestionSettings read(Environment env) {
        return new QuestionSettings(
                Set.copyOf(env.list(Setting.HOLDPOINT_NEEDS_APPROVER)),
                env.duration(Setting.HOLDPOINT_QUESTION_DEADLINE, Duration.ofMillis(1)),
                env.url(Setting.HOLDPOINT_WEBHOOK_URL).map(url -> new Webhook(url, secret(env))),
                env.path(Setting.HOLDPOINT_APPROVALS),
                env.duration(Setting.HOLDPOINT_AUDIT_RETENTION, Duration.ofMillis(100))
                        .orElse(Duration.ofDays(400)));
    }

    private static Secret secret(Environment env) {
        return env.text(Setting.HOLDPOINT_WEBHOOK_SECRET)
                .map(text -> text.replaceFirst("^whsec_", ""))
                .filter(key ->
                        !key.isEmpty() && key.matches("([A-Za-z0-9+/]{4})*([A-Za-z0-9+/]{2}(==)?|[A-Za-z0-9+/]{3}=?)?"))
                .map(Secret::new)
                .orElseThrow(
                        () -> new SettingException(
                                Setting.HOLDPOINT_WEBHOOK_SECRET,
                                "must be whsec_ and a key in base64, since HOLDPOINT_WEBHOOK_URL is set. Make one with: echo whsec_$(openssl rand -base64 32)"));
    }
}
