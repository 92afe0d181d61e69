package dev.holdpoint.agentfile;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Agent files as editors and Foundry write them, and the other files that lie beside them. */
class BroughtFilesTest {
    private static final String EXPORT = """
            object: agent.version
            id: permits:3
            name: Parking-Permits
            version: "3"
            description: ""
            metadata: {logo: a.svg}
            definition:
              instructions: Answer about permits.
              %s
            status: active
            """;

    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    @Test
    void anExportAndAFileWithASchemaKeyAreServedAndTheirNeighboursAreLeftAlone() {
        Api api = rig.file(
                        "export.yaml",
                        EXPORT.formatted(
                                "kind: prompt\n  temperature: 0.5\n  tools: []\n  tool_choice: auto\n  reasoning: {effort: low}\n  text: {format: {type: text}}"))
                .file(
                        "latest.yaml",
                        "{object: agent, name: latest, versions: {latest: {version: '7', definition: {kind: prompt, instructions: Hi.}}}}")
                .file("hinted.yaml", "{$schema: ./agent.schema.json, name: hinted, instructions: Help.}")
                .file("schema.yaml", "{$schema: 'https://json-schema.org/draft/2020-12/schema', type: string}")
                .file(
                        "api.yaml",
                        "openapi: 3.0.3\nx-a: &a [1]\nx-b: [" + "*a, ".repeat(60) + "{$ref: './shelf.yaml#/name'}]")
                .file("shelf.yaml", "{name: shelf, in: path}")
                .serve()
                .api();
        FakeModel.Script script = rig.model().script(Act.say("Yes."));

        api.settled(api.start("parking_permits", Map.of("message", script.tag())));

        assertThat(script.call(0).messages().getFirst()).contains("Answer about permits.");
        assertThat(List.of("temperature", "reasoning_effort"))
                .map(field -> script.call(0).body().path(field).asText())
                .containsExactly("0.5", "low");
        assertThat(List.of("parking_permits", "latest"))
                .map(agent -> api.get("/agents/" + agent).get("version").asText())
                .containsExactly("3", "7");
        assertThat(api.get("/agents/hinted").get("version").asText()).matches("[0-9a-f]{12}");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            kind: hosted                                                  | Foundry's prompt agents
            tools: [{type: code_interpreter}]                             | Foundry toolbox
            tools: [{type: file_search, vector_store_ids: [vs_1]}]        | sources
            tools: [{type: mcp, server_label: a, project_connection_id: b}] | headers or auth
            tools: [{type: openapi, openapi: {name: a}}]                  | spec: FILE
            rai_config: {rai_policy_name: strict}                         | guardrail
            tool_choice: required                                         | only auto
            temprature: 1                                                 | Did you mean temperature?
            """, quoteCharacter = '"')
    void whatCannotBeServedOfAnExportIsNamedWithItsLineAndARemedy(String field, String remedy) {
        rig.file("export.yaml", EXPORT.formatted(field));

        assertThatThrownBy(rig::serve).hasMessageContaining("export.yaml:9").hasMessageContaining(remedy);
    }

    @Test
    void aSchemaKeyDoesNotHideAnAgentsMistake() {
        rig.file("hinted.yaml", "$schema: ./agent.schema.json\nname: hinted\ninstrucions: Help.\n");

        assertThatThrownBy(rig::serve)
                .hasMessageContaining("hinted.yaml:3")
                .hasMessageContaining("Did you mean instructions?");
    }

    @Test
    void aSchemaInYamlKeepsItsBooleansAndNulls() throws IOException {
        Path file = Files.writeString(
                rig.folder().resolve("schema.yaml"), "{enum: [True, FALSE, 'True', no, ~], const: null, title: }");

        assertThat(AgentFile.document(file))
                .isEqualTo(Api.json("{'enum': [true, false, 'True', 'no', null], 'const': null}"));
    }

    @Test
    void anInputThatIsNotRequiredInYamlsOlderWordsMayBeLeftOut() {
        Api api = rig.file("a.yaml", "{name: a, instructions: 'Hi[{{who}}]', structured_inputs: {who: {required: No}}}")
                .serve()
                .api();
        FakeModel.Script script = rig.model().script();

        api.settled(api.start("a", Map.of("message", script.tag())));

        assertThat(script.call(0).messages().getFirst()).contains("Hi[]");
    }
}
