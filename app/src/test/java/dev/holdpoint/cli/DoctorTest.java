package dev.holdpoint.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeReasoningModel;
import dev.holdpoint.rig.Loopback;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class DoctorTest {
    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE).withTeam();

    @Test
    void itChecksTheSettingsTheStoreAndTheModel() {
        assertThat(Command.run(rig.settings(), "doctor").expect(0))
                .contains(
                        "ok   settings", "ok   store      SQLite", "ok   model      fake", "ok   tools", "ok   schema");
        assertThat(Command.run(Map.of("PORT", "eighty"), "doctor").expect(1)).contains("FIX  settings   PORT");

        try (var refusing = new Loopback(exchange -> exchange.sendResponseHeaders(401, -1))) {
            rig.set("OPENAI_BASE_URL", refusing.url()).set("REDIS_URL", "redis://127.0.0.1:" + Loopback.freePort());
            assertThat(Command.run(rig.settings(), "doctor").expect(1))
                    .contains("FIX  store", "REDIS_URL", "FIX  model", "credentials")
                    .doesNotContain(Rig.MODEL_KEY);
        }
    }

    @Test
    void itSaysWhatToChangeWhenToolsASchemaOrEmbeddingsFail() {
        FakeReasoningModel model = rig.own(new FakeReasoningModel());
        rig.set("OPENAI_BASE_URL", model.url() + "/v1")
                .set("HOLDPOINT_MODEL_API", "chat")
                .set("HOLDPOINT_EMBEDDING_MODEL", "vectors");

        assertThat(Command.run(rig.settings(), "doctor").expect(1))
                .contains("ok   model", "FIX  tools", "HOLDPOINT_MODEL_API must not be chat")
                .contains("FIX  schema", "structured output", "FIX  embeddings", "HOLDPOINT_EMBEDDING_MODEL");
    }

    @Test
    void itChecksADeployedServerAndLeavesNothingThere() {
        Api api = rig.serve().api();
        assertThat(Command.run(Map.of(), "doctor " + api.url()).expect(1)).contains("FIX  sign-in", "--key");
        assertThat(Command.run(Map.of(), "doctor " + api.url() + "/v1/ --key secret-of-alice")
                        .expect(0))
                .contains("ok   responses", "ok   a2a ", "ok   sessions");
        assertThat(api.as("alice").get("/runs").get("data")).isEmpty();
        assertThat(Command.run(rig.settings(), "doctor").expect(0)).contains("A server has it open");
    }

    @Test
    void itNamesAWrongAddress() {
        assertThat(Command.run(Map.of(), "doctor 127.0.0.1:" + Loopback.freePort())
                        .expect(1))
                .contains("did not answer");
        Api api = rig.set("HOLDPOINT_PUBLIC_URL", "https://elsewhere.example")
                .serve()
                .api();
        assertThat(Command.run(Map.of(), "doctor " + api.url() + " --key secret-of-alice")
                        .expect(1))
                .contains("FIX  a2a card", "HOLDPOINT_PUBLIC_URL");
    }
}
