package dev.holdpoint.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import dev.holdpoint.config.Environment;
import dev.holdpoint.config.Setting;
import dev.holdpoint.config.Settings;
import dev.holdpoint.config.StoreSetting;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DeployFilesTest {
    private static final Path ROOT = Path.of("..");

    /** azure-identity reads this one. */
    private static final Set<String> READ_BY_OTHERS = Set.of("AZURE_CLIENT_ID");

    @ParameterizedTest
    @ValueSource(
            strings = {
                "Dockerfile",
                "compose.yaml",
                "agent.yaml",
                "azure.yaml",
                "infra/main.bicep",
                "infra/app.bicep",
                "docs/foundry.md"
            })
    void everySettingThatAFileNamesIsOneThatTheServerReads(String file) throws IOException {
        Stream<String> named = Pattern.compile(
                        "\\b(HOLDPOINT|AZURE|OPENAI|OLLAMA|REDIS|FOUNDRY|OTEL|APPLICATIONINSIGHTS)_[A-Z_]+\\b")
                .matcher(Files.readString(ROOT.resolve(file)))
                .results()
                .map(found -> found.group());
        assertThat(named.filter(name -> !READ_BY_OTHERS.contains(name)))
                .isNotEmpty()
                .isSubsetOf(Arrays.stream(Setting.values()).map(Setting::name).toList());
    }

    @Test
    void theDockerfileHoldsNothingThatAzuresRegistryCannotBuild() throws IOException {
        List<String> lines = Files.readAllLines(ROOT.resolve("Dockerfile"));
        assertThat(lines)
                .filteredOn(line -> line.startsWith("FROM"))
                .isNotEmpty()
                .allMatch(line -> line.matches("FROM \\w\\S+( AS \\w+)?"));
        // These need BuildKit.
        assertThat(lines).noneMatch(line -> line.matches("(RUN --|(COPY|ADD) .*--(chmod|link)|(RUN|COPY) .*<<).*"));
    }

    @Test
    void skipTestsAlsoSkipsTheTestsThatFailsafeRuns() throws IOException {
        assertThat(Files.readString(ROOT.resolve("app/pom.xml"))).contains("<skipITs>${skipTests}</skipITs>");
    }

    @Test
    void theImageStartsAsRootThroughTheEntryPoint() throws IOException {
        assertThat(Files.readAllLines(ROOT.resolve("Dockerfile")))
                .contains("COPY scripts/entrypoint /opt/holdpoint/")
                .anyMatch(line -> line.startsWith("ENTRYPOINT [\"bash\", \"/opt/holdpoint/entrypoint\","))
                .noneMatch(line -> line.startsWith("USER"));
        assertThat(Files.readAllLines(ROOT.resolve(".dockerignore"))).contains("!scripts/entrypoint");
    }

    @Test
    void onlyAzureYamlNamesTheDefaultModel() throws IOException {
        var files = new ArrayList<Path>();
        for (String place : List.of(
                "azure.yaml",
                "agent.yaml",
                "compose.yaml",
                "Dockerfile",
                ".env.example",
                "infra",
                "docs/foundry.md",
                "app/src/main/java/dev/holdpoint/foundry",
                "app/src/main/java/dev/holdpoint/cli/RegisterCommand.java")) {
            try (Stream<Path> found = Files.walk(ROOT.resolve(place))) {
                found.filter(Files::isRegularFile).forEach(files::add);
            }
        }
        var named = new ArrayList<String>();
        for (Path file : files) {
            Pattern.compile("gpt-[\\w.-]+")
                    .matcher(Files.readString(file))
                    .results()
                    .forEach(model -> named.add(file.getFileName() + " " + model.group()));
        }
        JsonNode services =
                new YAMLMapper().readTree(ROOT.resolve("azure.yaml").toFile()).get("services");
        JsonNode deployment = services.at("/ai-project/deployments/0");
        String model = deployment.at("/model/name").asText();
        assertThat(named).containsExactly("azure.yaml " + model);
        assertThat(model).as("Azure is retiring GPT-4 and what came before").doesNotMatch("gpt-[34].*");
        assertThat(services.at("/support-agent/env/HOLDPOINT_MODEL")).isEqualTo(deployment.get("name"));
    }

    @Test
    void composeStartsWithNoEditsAndPublishesOnlyOnLoopback() throws IOException {
        JsonNode compose =
                new YAMLMapper().readTree(ROOT.resolve("compose.yaml").toFile());
        var variables = new HashMap<>(Map.of("HOLDPOINT_HOST", "0.0.0.0"));
        compose.at("/x-replica/environment")
                .forEachEntry(
                        (name, value) -> variables.put(name, value.asText().replaceAll("\\$\\{\\w+:-|}", "")));
        Settings settings = Settings.read(new Environment(variables));
        assertThat(settings.store()).isInstanceOf(StoreSetting.Redis.class);
        assertThat(compose.findValues("ports"))
                .extracting(ports -> ports.get(0).asText())
                .containsExactly("127.0.0.1:8000:8088", "127.0.0.1:8088:8088");
    }

    @Test
    void anAudienceThatAnyoneCanAskForNeedsAPinnedClient() {
        var variables = Map.of(
                "HOLDPOINT_JWT_ISSUER",
                "https://issuer.example",
                "HOLDPOINT_JWT_AUDIENCE",
                "api://a,https://management.azure.com");
        assertThatThrownBy(() -> Settings.read(new Environment(variables)))
                .hasMessageContaining("HOLDPOINT_JWT_CLIENTS");
    }
}
