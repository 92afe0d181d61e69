package dev.holdpoint.agentfile;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.networknt.schema.Schema;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.yaml.Entry;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class AgentSchemaTest {
    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    private final JsonNode published = rig.serve().api().get("/agent.schema.json");

    @Test
    void itHasTheFieldsThatTheServerReads() {
        assertThat(published.get("properties").fieldNames())
                .toIterable()
                .containsExactlyInAnyOrderElementsOf(Stream.concat(AgentFile.FIELDS.stream(), Stream.of("definition"))
                        .toList());
        ToolEntries.FIELDS.forEach((type, fields) -> assertThat(published.findParents("type").stream()
                        .filter(properties ->
                                properties.at("/type/const").asText().equals(type))
                        .findFirst()
                        .orElseThrow()
                        .fieldNames())
                .toIterable()
                .containsExactlyInAnyOrderElementsOf(fields));
    }

    @Test
    void itTakesTheExampleAndRefusesAMisspelling() {
        Schema schema = SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_2020_12)
                .getSchema(published);
        var example = (ObjectNode)
                Entry.read(Path.of("../examples/agents/front_desk.yaml")).json();

        assertThat(schema.validate(example)).isEmpty();
        assertThat(schema.validate(example.put("modle", "small"))).isNotEmpty();
    }
}
