package dev.holdpoint.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import dev.holdpoint.azure.Tokens;
import dev.holdpoint.config.Environment;
import dev.holdpoint.config.SettingException;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.rig.Loopback;
import dev.holdpoint.server.AgentLoader;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A changed agent file or OpenAPI document loads, or is refused by its name. No agent is started, and nothing connects. */
class AgentFileFuzzTest {
    private static final String KEY = "secret-0123456789";
    private static final String API = Fuzz.samples("openapi.txt").getFirst();

    private final AtomicInteger requests = new AtomicInteger();

    @AutoClose
    private final Loopback listener = new Loopback(exchange -> {
        requests.incrementAndGet();
        exchange.close();
    });

    private final List<String> samples = Fuzz.samples("agents.txt").stream()
            .map(sample ->
                    sample.replace("PORT", "" + URI.create(listener.url()).getPort()))
            .toList();

    @TempDir
    private Path folder;

    private static List<JsonNode> trees(List<String> documents) throws JsonProcessingException {
        var trees = new ArrayList<JsonNode>();
        for (String document : documents) trees.add(new YAMLMapper().readTree(document));
        return trees;
    }

    @Test
    void everySampleIsValid() throws IOException {
        for (String sample : samples)
            assertThat(load(sample.getBytes(UTF_8), API.getBytes(UTF_8)).names())
                    .containsAnyOf("front_desk", "clerk", "shopper");
    }

    @Test
    void aChangedFileLoadsOrIsRefusedByName() throws IOException {
        List<JsonNode> agents = trees(samples);
        List<JsonNode> apis = trees(List.of(API));
        Fuzz.run(
                120,
                Set.of("loaded", "refused"),
                mutator -> mutator.oneIn(3)
                        ? outcome(samples.getLast().getBytes(UTF_8), mutator.note(mutator.yaml(API, apis)))
                        : outcome(mutator.note(mutator.yaml(mutator.pick(samples), agents)), API.getBytes(UTF_8)));
        assertThat(requests).hasValue(0);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            output_schema: {enum: [1e-999999999]}                | too large an exponent
            output_schema: {pattern: "[0-9"}                     | Unclosed character class
            output_schema: {$ref: "#/$defs/absent"}              | /$defs/absent
            temperature: 1e9999999999                            | temperature must be a number
            description: "\\UFFFFFFFF"                           | invalid escape
            output_schema: "a\\0.json"                           | a path cannot have
            tools: [{type: file_search, sources: ["a\\0"]}]      | a path cannot have
            structured_inputs: &a {<<: *a}                       | :3: *a is used within itself
            """)
    void aMistakeThatOnceEscapedIsNamed(String line, String problem) {
        assertThatThrownBy(() -> load(("name: a\ninstructions: b\n" + line).getBytes(UTF_8), new byte[0]))
                .isInstanceOf(SettingException.class)
                .hasMessageContainingAll("agent.yaml", problem);
    }

    private String outcome(byte[] agent, byte[] api) throws IOException {
        try {
            load(agent, api);
            return "loaded";
        } catch (SettingException refusal) {
            assertThat(refusal.getMessage()).startsWith(folder.toString()).doesNotContain(KEY);
            return "refused";
        }
    }

    private AgentRegistry load(byte[] agent, byte[] api) throws IOException {
        Files.writeString(folder.resolve("notes.md"), "Take notes.");
        Files.write(folder.resolve("shop.json"), api);
        Path file = Files.write(folder.resolve("agent.yaml"), agent);
        var environment = new Environment(Map.of(
                "KEY", KEY,
                "HOLDPOINT_DATA_DIR", folder.toString(),
                "HOLDPOINT_JWT_ISSUER", listener.url(),
                "FOUNDRY_PROJECT_ENDPOINT", listener.url()));
        var tokens = new Tokens(
                () -> {
                    throw new AssertionError("Reading a file must not sign in.");
                },
                InstantSource.system());
        return AgentLoader.of(environment, tokens, List.of(), List.of(file));
    }
}
