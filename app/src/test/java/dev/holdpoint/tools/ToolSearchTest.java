package dev.holdpoint.tools;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.ModelCall;
import dev.holdpoint.rig.Receiver;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class ToolSearchTest {
    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    private final Receiver shop = rig.own(new Receiver());

    private static String document(String stem, int count, String more) {
        return IntStream.range(0, count)
                .mapToObj(i -> "/%s%d: {get: {operationId: %s%d}}, ".formatted(stem, i, stem, i))
                .collect(Collectors.joining("", "{openapi: 3.0.3, paths: {", more + "}}"));
    }

    private static List<String> offered(ModelCall call) {
        return call.body()
                .get("tools")
                .valueStream()
                .map(tool -> tool.at("/function/name").asText())
                .toList();
    }

    @Test
    void aToolPastTheLimitIsFoundAndApprovedUnderItsOwnNameAcrossARestart() {
        Rig.Local first = rig.file("small.yaml", document("note", 40, "/search: {get: {operationId: search_tools}}"))
                .file("large.yaml", document("order", 90, "/policies: {post: {operationId: createRefundPolicies}}"))
                .file("clerk.yaml", """
                        name: clerk
                        instructions: Help.
                        tools: [{type: openapi, spec: large.yaml, base_url: '%s'}, {type: openapi, spec: small.yaml, base_url: '%s'}]
                        """.formatted(shop.url(), shop.url()))
                .serve();
        FakeModel.Script script = rig.model()
                .script(
                        Act.useTools("tool_search_search_tools {'query': 'new refund policy'}"),
                        Act.useTools("createRefundPolicies {}"),
                        Act.useTools(IntStream.range(0, 30)
                                .mapToObj(i ->
                                        "tool_search_search_tools {'query': '%d %d %d'}".formatted(i, i + 30, i + 60))
                                .toArray(String[]::new)));

        String run = first.api().start("clerk", Map.of("message", script.tag()));
        JsonNode paused = first.api().settled(run);

        assertThat(offered(script.call(0))).hasSize(42).contains("note39", "search_tools", "tool_search_search_tools");
        assertThat(script.call(1).toolResults())
                .singleElement()
                .asString()
                .contains("createRefundPolicies")
                .doesNotContain("order");
        assertThat(offered(script.call(1))).hasSize(43).contains("createRefundPolicies");
        assertThat(paused.at("/questions/0/prompt").asText()).contains("May I call createRefundPolicies on large");
        assertThat(shop.received()).isEmpty();

        first.server().close();
        Api api = rig.serve().api();
        api.post("/questions/" + paused.at("/questions/0/id").asText() + "/answer", Map.of("value", true));

        assertThat(api.settled(run).get("status").asText()).isEqualTo("complete");
        assertThat(shop.received()).hasSize(1);
        assertThat(offered(script.call(2))).contains("createRefundPolicies");
        assertThat(offered(script.call(3))).hasSize(128);
    }
}
