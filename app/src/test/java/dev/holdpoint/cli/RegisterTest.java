package dev.holdpoint.cli;

import static dev.holdpoint.rig.Api.json;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdpoint.assistant.AssistantAgent;
import dev.holdpoint.foundry.Project;
import dev.holdpoint.foundry.Registrar;
import dev.holdpoint.foundry.RegistrationKind;
import dev.holdpoint.rig.FakeFoundry;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RegisterTest {
    private static final String APP =
            "--kind container_app --container-app /subscriptions/s/resourceGroups/g/providers/Microsoft.App/containerApps/a";
    private static final String RELAY = " --url https://server.example/ --model gpt";

    @AutoClose
    private final FakeFoundry foundry = new FakeFoundry();

    private final Path token;

    RegisterTest(@TempDir Path folder) throws IOException {
        token = Files.writeString(
                folder.resolve("token"),
                json("{'accessToken': '%s'}", FakeFoundry.TOKEN) + "\r\n",
                StandardCharsets.UTF_16);
    }

    private Command run(String line) {
        return Command.run(Map.of("FOUNDRY_PROJECT_ENDPOINT", foundry.project()), line + " --token-file " + token);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "--image r.example/holdpoint:1 --model gpt --env HOLDPOINT_RETENTION=7d",
                APP,
                "--kind External",
                "--kind a2a --connection c" + RELAY,
                "--kind openapi" + RELAY,
                "--kind openapi --connection c" + RELAY,
                "--kind openapi --audience api://a" + RELAY
            })
    void everyKindIsAcceptedForEachAgentAndUndone(String options) {
        run("register --agent support_agent --agent Code-Review " + options).expect(0);
        assertThat(foundry.agents()).containsOnlyKeys("support-agent", "code-review");

        assertThat(run("unregister --agent support_agent,code_review,assistant").expect(0))
                .contains("Removed code-review", "assistant is not in this project");
        assertThat(foundry.agents()).isEmpty();
    }

    @Test
    void aRelayingModelIsToldNeverToAnswerAndTheOperatorToReserveApprovals() {
        assertThat(run("register --kind a2a" + RELAY).expect(0)).contains("HOLDPOINT_NEEDS_APPROVER");
        assertThat(foundry.agents().get("support-agent").get("instructions").asText())
                .contains("Relay every such question", "Never answer one yourself");
        assertThat(foundry.agents()
                        .get("support-agent")
                        .at("/tools/0/agent_card_path")
                        .asText())
                .isEqualTo("/a2a/support_agent/.well-known/agent-card.json");
    }

    @Test
    void aNameThatWouldMissItsAgentGetsAnAlias() {
        assertThat(run("register " + APP).expect(0))
                .contains("HOLDPOINT_JWT_CLIENTS")
                .doesNotContain("ALIASES");
        assertThat(run("register --name assistant " + APP).expect(0))
                .contains("HOLDPOINT_AGENT_ALIASES=assistant=support_agent");
    }

    @Test
    void aDryRunNeedsNoSignInAndShowsNoSecret() {
        String shown = Command.run(
                        Map.of(),
                        "register --dry-run --name desk --image i --model m --env REDIS_URL=rediss://:hunter2@r --env OPENAI_API_KEY=${{connections.c.credentials.key}}")
                .expect(0);
        assertThat(shown)
                .contains(
                        "POST https://",
                        "/agents/desk/versions?api-version=v1",
                        "desk=support_agent",
                        "${{connections.c.credentials.key}}")
                .doesNotContain("hunter2");
    }

    @Test
    void aRefusalSaysWhatToDoAndNoOtherKindIsTried() {
        assertThat(run("register --protocol AzureAIAgentService " + APP).expect(1))
                .contains("Leave --protocol out");
        assertThat(foundry.agents()).isEmpty();

        run("register --kind external").expect(0);
        assertThat(run("register " + APP).expect(1)).contains("holdpoint unregister --name support-agent");
        foundry.thenAnswer(403, "{'error': {'message': 'Not with " + FakeFoundry.TOKEN + "'}}");
        assertThat(run("register --kind external").expect(1))
                .contains("Foundry User")
                .doesNotContain(FakeFoundry.TOKEN);
        foundry.thenAnswer(
                401, "{'error': {'code': 'PermissionDenied', 'message': 'The principal 42 lacks agents/write'}}");
        assertThat(run("register --kind external").expect(1))
                .contains("Foundry User", "The principal 42 lacks agents/write")
                .doesNotContain("az login");
        foundry.thenAnswer(401, "{'error': {'code': 'Unauthorized', 'message': 'The token has expired'}}");
        assertThat(run("register --kind external").expect(1)).contains("az login");
        foundry.thenAnswer(200, "{'version': '1', 'status': 'failed', 'error': {'code': 'image_pull_failed'}}");
        assertThat(run("register --image i --model m").expect(1)).contains("AcrPull");
    }

    @ParameterizedTest
    @CsvSource({
        "--model m, --image",
        "--image i, --model",
        "--image i --model m --env FOUNDRY_X=1, reserved",
        "--kind a2a --model m, --url",
        "--kind container_app --container-app a, /subscriptions/",
        "--kind external --name a_b, hyphens",
        "--kind external --agent nobody, code_review",
        "--kind external --project http://plain.example, https://"
    })
    void aMistakeIsNamedBeforeAnythingIsSent(String options, String named) {
        assertThat(run("register " + options).expect(1)).contains(named);
    }

    @Test
    void itWaitsOutARoleAndASlowStartForAsLongAsItIsTold() throws InterruptedException {
        var said = new ArrayList<String>();
        var waits = new ArrayList<Duration>();
        var registrar = new Registrar(
                new Project(foundry.project(), () -> FakeFoundry.TOKEN),
                said::add,
                Duration.ofMinutes(10),
                waits::add,
                false);
        for (int i = 0; i < 9; i++) foundry.thenAnswer(500, "{}");
        registrar.register(new AssistantAgent(), "app", new RegistrationKind.ContainerApp("id", false));
        assertThat(waits).extracting(Duration::toSeconds).containsExactly(1L, 2L, 4L, 8L, 16L, 32L, 60L, 60L, 60L);

        for (int i = 0; i < 400; i++) foundry.thenAnswer(200, "{'version': '1', 'status': 'creating'}");
        var hosted = new RegistrationKind.Hosted("image", "1", "2Gi", Map.of());
        assertThatThrownBy(() -> registrar.register(new AssistantAgent(), "slow", hosted))
                .hasMessageContaining("still creating after 600 s");
        registrar.register(new AssistantAgent(), "slow", hosted);
        assertThat(said)
                .contains("slow, version 1, is creating (10 s).")
                .endsWith("Registered assistant as slow, version 1.");
    }
}
