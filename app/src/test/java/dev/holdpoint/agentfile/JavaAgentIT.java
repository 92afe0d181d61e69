package dev.holdpoint.agentfile;

import static dev.holdpoint.rig.Api.textOf;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Child;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Loopback;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class JavaAgentIT {
    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    @Test
    @EnabledIfSystemProperty(named = "examples", matches = ".+", disabledReason = "scripts/test builds the example")
    void theExamplesJarIsServedAndItsQuestionOutlivesAKill() throws IOException {
        Path agents = rig.folder();
        Files.copy(Path.of(System.getProperty("examples"), "refund/target/refund.jar"), agents.resolve("refund.jar"));
        Rig.Forked first = rig.set("HOLDPOINT_AGENTS_DIR", agents.toString()).fork();
        FakeModel.Script script = rig.model().script(Act.say("{\"order\":\"A-7\",\"euros\":25}"));
        String session = first.api().session("refund");
        assertThat(textOf(first.api().turn(session, script.tag()))).contains("Refund 25 euros for order A-7?");

        first.process().kill();

        assertThat(textOf(rig.fork().api().turn(session, "yes"))).startsWith("Refunded.");
        assertThat(script.calls()).hasSize(1);
    }

    @Test
    @EnabledIfSystemProperty(named = "examples", matches = ".+", disabledReason = "scripts/test builds the example")
    void aProvidersPlainGraphIsServedAndItsGateOutlivesAKill() throws IOException {
        Path agents = rig.folder();
        Files.copy(
                Path.of(System.getProperty("examples"), "returns/target/returns.jar"), agents.resolve("returns.jar"));
        Rig.Forked first = rig.set("HOLDPOINT_AGENTS_DIR", agents.toString()).fork();
        String run = first.api().start("returns", Map.of("items", 3));
        assertThat(first.api().settled(run).at("/interrupt_payload/node").asText())
                .isEqualTo("review");
        first.process().kill();

        assertThat(rig.fork().api().answer(run, true).at("/state_values/log/2").asText())
                .isEqualTo("refunded 59.70");
    }

    @ParameterizedTest
    @EnumSource(names = {"SQLITE", "REDIS"})
    @EnabledIfSystemProperty(named = "examples", matches = ".+", disabledReason = "scripts/test builds the example")
    void theOrderExamplesWaitsAndKeptSignalsOutliveAKill(StoreKind store) throws Exception {
        try (var own = new Rig(store)) {
            Path agents = own.folder();
            Files.copy(Path.of(System.getProperty("examples"), "order/target/order.jar"), agents.resolve("order.jar"));
            Rig.Forked first =
                    own.set("HOLDPOINT_AGENTS_DIR", agents.toString()).fork();
            String sleeping = first.api().start("order", Map.of("message", "A-1"));
            String waiting = first.api().start("order", Map.of("message", "A-2"));
            JsonNode waits = first.api().settled(waiting).get("waits");
            first.api().post("/runs/" + waiting + "/signals/sorted", Map.of());
            first.api().post("/runs/" + sleeping + "/signals/scanned", Map.of("depot", "Leipzig"));
            assertThat(first.api().settled(sleeping).at("/waits/0/kind").asText())
                    .isEqualTo("timer");

            first.process().kill();

            Api api = own.fork().api();
            assertThat(api.state(waiting).get("waits")).isEqualTo(waits);
            JsonNode scanned = api.post("/runs/" + waiting + "/signals/scanned?wait=30", Map.of("depot", "Lyon"));
            assertThat(scanned.get("output").asText()).endsWith("scanned in Lyon.");
            assertThat(scanned.get("kept_signals")).hasSize(1);
            assertThat(Wait.until(
                                    () -> api.state(sleeping),
                                    state -> state.get("status").asText().equals("complete"))
                            .get("output")
                            .asText())
                    .containsOnlyOnce("is with the carrier")
                    .containsOnlyOnce("Leipzig")
                    .contains("should have arrived");
        }
    }

    @Test
    void aProgramStartsTheServerWithItsOwnAgent() throws IOException {
        Path program = Files.writeString(rig.folder().resolve("Shop.java"), """
                import dev.holdpoint.Holdpoint;
                import dev.holdpoint.toolagent.*;

                record Order(String id) {}

                void main(String[] args) {
                    var status = ServerTool.of("status", "An order's status", Order.class, order -> order.id() + " has shipped");
                    Holdpoint.run(args, new ToolAgent("clerk", "Looks up orders", "Help the customer.", status.readOnly()));
                }
                """);
        int port = Loopback.freePort();
        rig.own(new Child(
                        List.of(
                                Path.of(System.getProperty("java.home"), "bin", "java")
                                        .toString(),
                                "-XX:TieredStopAtLevel=1",
                                "-cp",
                                Path.of("target/holdpoint.jar").toAbsolutePath().toString(),
                                program.toString()),
                        rig.set("PORT", "" + port).settings(),
                        rig.folder()))
                .awaitOutput("is listening");
        FakeModel.Script script = rig.model().script(Act.useTools("status {'id':'7'}"));

        new Api("http://127.0.0.1:" + port).respond("{'model':'clerk','input':'%s'}", script.tag());

        assertThat(script.call(1).toolResults()).containsExactly("7 has shipped");
    }
}
