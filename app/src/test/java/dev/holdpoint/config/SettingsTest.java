package dev.holdpoint.config;

import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SettingsTest {
    @TempDir
    Path folder;

    private Environment withFile(byte[] dotEnv, Map<String, String> variables) throws IOException {
        return Environment.of(variables, Files.write(folder.resolve(".env"), dotEnv));
    }

    @Test
    void noSettingIsNeeded() {
        Settings settings = Settings.read(new Environment(Map.of("HOME", "/home/ada")));
        assertThat(settings.http().port()).isEqualTo(8088);
        assertThat(settings.http().host().isLoopbackAddress()).isTrue();
        assertThat(settings.store()).isEqualTo(new StoreSetting.Embedded(Path.of("/home/ada/.holdpoint")));
        assertThat(settings.model()).isInstanceOf(ModelSetting.Offline.class);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "HOLDPOINT_LEASE=90s",
                "\uFEFF# note\r\n\r\nHOLDPOINT_LEASE=90s\r\n",
                "export HOLDPOINT_LEASE='90s'",
                "  holdpoint_lease = \"1.5 M\"  # note",
                "HOLDPOINT_LEASE=90000ms # note"
            })
    void aFileIsReadAsPeopleWriteIt(String text) throws IOException {
        for (byte[] bytes : List.of(text.getBytes(UTF_8), ("\uFEFF" + text).getBytes(UTF_16LE))) {
            assertThat(Settings.read(withFile(bytes, Map.of())).times().lease()).isEqualTo(Duration.ofSeconds(90));
        }
    }

    @Test
    void theEnvironmentWinsOverTheFile() throws IOException {
        assertThat(Settings.read(withFile("PORT=1".getBytes(UTF_8), Map.of("PORT", "2")))
                        .http()
                        .port())
                .isEqualTo(2);
    }

    @Test
    void aBrokenLineIsNamedByNumberAlone() {
        assertThatThrownBy(() -> withFile("PORT=1\nhunter2".getBytes(UTF_8), Map.of()))
                .hasMessageContaining("line 2")
                .hasMessageNotContaining("hunter2");
    }

    @ParameterizedTest
    @CsvSource({
        "PORT, 70000, PORT",
        "HOLDPOINT_LEASE, 10, HOLDPOINT_LEASE",
        "HOLDPOINT_MAX_BODY, big, HOLDPOINT_MAX_BODY",
        "HOLDPOINT_AGENT_ALIASES, a, HOLDPOINT_AGENT_ALIASES",
        "HOLDPOINT_CORS_ORIGINS, example.com, HOLDPOINT_CORS_ORIGINS",
        "HOLDPOINT_TICKET_WEBHOOK, ftp://hunter2, HOLDPOINT_TICKET_WEBHOOK",
        "HOLDPOINT_MODEL, gpt, OPENAI_BASE_URL",
        "OLLAMA_BASE_URL, http://localhost, HOLDPOINT_MODEL",
        "AZURE_OPENAI_API_KEY, hunter2, AZURE_OPENAI_ENDPOINT",
        "AZURE_OPENAI_ENDPOINT, https://a.example, AZURE_OPENAI_DEPLOYMENT_NAME",
        "HOLDPOINT_HOST, 0.0.0.0, HOLDPOINT_AUTH=none",
        "HOLDPOINT_API_KEYS, hunter2, entry 1",
        "HOLDPOINT_API_KEYS, a:b:hunter2, HOLDPOINT_API_KEYS",
        "HOLDPOINT_API_KEYS, 'a:hunter2,b:hunter2', twice",
        "HOLDPOINT_API_KEYS, ',', holds no key",
        "HOLDPOINT_NEEDS_APPROVER, x, nobody could be an approver",
        "HOLDPOINT_JWT_ISSUER, https://a.example, HOLDPOINT_JWT_AUDIENCE",
        "HOLDPOINT_JWT_ISSUER, http://a.example, https",
        "HOLDPOINT_JWT_ISSUER, https://login.microsoftonline.com/common/v2.0, one Entra tenant",
        "HOLDPOINT_WEBHOOK_URL, https://a.example/hunter2, HOLDPOINT_WEBHOOK_SECRET",
        "HOLDPOINT_RATE_LIMIT, 60, 60/m",
        "APPLICATIONINSIGHTS_CONNECTION_STRING, hunter2, InstrumentationKey"
    })
    void aWrongValueNamesTheSettingToMend(String name, String value, String named) {
        assertThatThrownBy(() -> Settings.read(new Environment(Map.of(name, value))))
                .isInstanceOf(SettingException.class)
                .hasMessageContaining(named)
                .hasMessageNotContaining("hunter2");
    }

    @ParameterizedTest
    @CsvSource({"HOLDPOINT_AUTH, None", "HOLDPOINT_API_KEYS, a:b", "FOUNDRY_HOSTING_ENVIRONMENT, 1"})
    void beyondLoopbackTheOfflineModelMustBeAskedFor(String name, String value) {
        assertThatThrownBy(() -> Settings.read(new Environment(Map.of("HOLDPOINT_HOST", "0.0.0.0", name, value))))
                .hasMessageContaining("HOLDPOINT_MODEL=offline");
        assertThat(Settings.read(new Environment(
                                Map.of("HOLDPOINT_HOST", "0.0.0.0", name, value, "HOLDPOINT_MODEL", "Offline")))
                        .model()
                        .name())
                .isEqualTo("offline");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "https://login.microsoftonline.com/%s/v2.0",
                "https://sts.windows.net/%s/",
                "https://login.microsoftonline.com/%s"
            })
    void eitherIssuerOfAnEntraTenantStandsForBoth(String issuer) {
        String tenant = "aaaabbbb-0000-cccc-1111-dddd2222eeee";
        var variables = Map.of(
                "HOLDPOINT_JWT_ISSUER",
                issuer.formatted(tenant.toUpperCase(Locale.ROOT)),
                "HOLDPOINT_JWT_AUDIENCE",
                "api://a");
        assertThat(Settings.read(new Environment(variables))
                        .signIn()
                        .jwt()
                        .orElseThrow()
                        .issuers())
                .containsExactly(
                        "https://login.microsoftonline.com/" + tenant + "/v2.0",
                        "https://sts.windows.net/" + tenant + "/");
    }

    @Test
    void aMisspeltNameIsNoticed() {
        assertThat(new Environment(Map.of("HOLDPOINT_LEESE", "1s", "OTHER", "x")).unknownNames())
                .containsExactly("HOLDPOINT_LEESE");
    }

    @Test
    void theManualListsExactlyTheSettings() throws IOException {
        List<String> listed = Files.readAllLines(Path.of("../docs/settings.md")).stream()
                .filter(line -> line.startsWith("| `"))
                .flatMap(row -> Pattern.compile("`([A-Z_]+)`")
                        .matcher(row.substring(0, row.indexOf('|', 1)))
                        .results())
                .map(found -> found.group(1))
                .toList();
        assertThat(listed)
                .containsExactlyInAnyOrderElementsOf(
                        Arrays.stream(Setting.values()).map(Setting::name).toList());
    }

    @Test
    void theExampleFileChangesNothingAndNamesOnlyRealSettings() throws IOException {
        String example = Files.readString(Path.of("../.env.example"));
        assertThat(Settings.read(withFile(example.getBytes(UTF_8), Map.of())))
                .isEqualTo(Settings.read(new Environment(Map.of())));
        assertThat(Pattern.compile("(?m)^# ([A-Z_]+)=")
                        .matcher(example)
                        .results()
                        .map(found -> Setting.valueOf(found.group(1))))
                .isNotEmpty();
    }
}
