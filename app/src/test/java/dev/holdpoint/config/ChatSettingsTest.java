package dev.holdpoint.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Membership;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ChatSettingsTest {
    private static final String TENANT = "11112222-bbbb-3333-cccc-4444dddd5555";
    private static final String OID = "99992222-bbbb-3333-cccc-4444dddd5555";

    /** Nothing is started from these settings, so no address is called. */
    private final Environment env = new Environment(Map.of(
            "HOLDPOINT_API_KEYS", "Fay:secret-of-fay",
            "HOLDPOINT_JWT_ISSUER", "https://login.microsoftonline.com/" + TENANT + "/v2.0, https://id.example/",
            "HOLDPOINT_JWT_AUDIENCE", "holdpoint",
            "HOLDPOINT_SLACK_API_URL", "https://slack.example/api",
            "HOLDPOINT_SLACK_TOKEN", "secret-token",
            "HOLDPOINT_SLACK_SIGNING_SECRET", "secret-signing",
            "HOLDPOINT_SLACK_WORKSPACE", "T01",
            "HOLDPOINT_SLACK_CHANNEL", "C01",
            "HOLDPOINT_SLACK_USERS", "U01=fay",
            "HOLDPOINT_TEAMS_WEBHOOK_URL", "https://teams.example/run?sig=secret-teams"));

    @Test
    void noServiceIsOnByDefaultAndNoSecretIsPrinted() {
        assertThat(ChatSettings.read(new Environment(Map.of())))
                .isEqualTo(new ChatSettings(Optional.empty(), Optional.empty()));
        assertThat(ChatSettings.read(env).toString()).contains("Fay").doesNotContain("secret-");
    }

    @Test
    void aTokensPersonHasTheIdsRoleAndGroupsThatTheSettingGives() {
        String users = "U01 = jwt:" + (TENANT + "#" + OID).toUpperCase(Locale.ROOT)
                + ";;Finance+legal, W02=jwt:https://id.example/#auth0|Ab:c;approver";
        assertThat(ChatSettings.read(env.with(Setting.HOLDPOINT_SLACK_USERS, users))
                        .slack()
                        .orElseThrow()
                        .users())
                .isEqualTo(Map.of(
                        "U01",
                                new ChatSettings.Person.WithToken(
                                        TENANT,
                                        OID,
                                        Caller.Role.USER,
                                        new Membership(OID, "", List.of("finance", "legal"))),
                        "W02",
                                new ChatSettings.Person.WithToken(
                                        "https://id.example",
                                        "auth0|Ab:c",
                                        Caller.Role.APPROVER,
                                        new Membership("", "auth0|Ab:c", List.of()))));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "HOLDPOINT_SLACK_SIGNING_SECRET | '' | Also set HOLDPOINT_SLACK_SIGNING_SECRET,",
                "HOLDPOINT_SLACK_API_URL | '' | Also set HOLDPOINT_SLACK_API_URL,",
                "HOLDPOINT_SLACK_API_URL | http://slack.example/api | https",
                "HOLDPOINT_TEAMS_WEBHOOK_URL | http://teams.example/?sig=secret-teams | https",
                "HOLDPOINT_SLACK_WORKSPACE | acme | not its name",
                "HOLDPOINT_HOST | 0.0.0.0 | HOLDPOINT_PUBLIC_URL must be set",
                "HOLDPOINT_SLACK_USERS | U01=secret-of-fay | maps U01 to a name that no key",
                "HOLDPOINT_SLACK_USERS | U01=fay,@fay=fay | entry 2",
                "HOLDPOINT_SLACK_USERS | U01=fay,U01=fay | twice",
                "HOLDPOINT_SLACK_USERS | U01=jwt:https://id.example#a;boss | optional ;role",
                "HOLDPOINT_SLACK_USERS | U01=jwt:https://other.example#a | no token",
                "HOLDPOINT_SLACK_USERS | U01=jwt:" + OID + "#" + OID + " | no token",
                "HOLDPOINT_SLACK_USERS | U01=jwt:" + TENANT + "#fay@example.com | no token",
                "HOLDPOINT_SLACK_USERS | U01=jwt:https://sts.windows.net/" + TENANT + "/#sub | no token"
            })
    void aWrongOrMissingSettingStopsTheStart(Setting setting, String value, String problem) {
        assertThatThrownBy(() -> ChatSettings.read(env.with(setting, value)))
                .isInstanceOf(SettingException.class)
                .hasMessageContaining(problem)
                .hasMessageNotContaining("secret-");
    }
}
