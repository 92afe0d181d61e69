package dev.holdpoint.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.config.Environment;
import dev.holdpoint.config.Settings;
import dev.holdpoint.config.StoreSetting;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeEntra;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Receiver;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class HostedTest {
    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE).set("FOUNDRY_HOSTING_ENVIRONMENT", "1");

    @Test
    void itListensWhereFoundryCallsAndKeepsItsDataAtHome() {
        Settings settings = Settings.read(new Environment(
                Map.of("FOUNDRY_HOSTING_ENVIRONMENT", "1", "HOME", "/home/session", "HOLDPOINT_MODEL", "offline")));
        assertThat(settings.http().host().isAnyLocalAddress()).isTrue();
        assertThat(settings.store()).isEqualTo(new StoreSetting.Embedded(Path.of("/home/session/.holdpoint")));
    }

    @Test
    void itCallsTheProjectsModelAndSendsItsSpansBeforeItsReplyEnds() {
        Receiver collector = rig.own(new Receiver());
        var entra = new FakeEntra(InstantSource.system());
        Api api = rig.set("OPENAI_BASE_URL", "")
                .set("OPENAI_API_KEY", "")
                .set("FOUNDRY_PROJECT_ENDPOINT", rig.model().url() + "/api/projects/p")
                .set("OTEL_EXPORTER_OTLP_ENDPOINT", collector.url())
                .serve(entra.tokens())
                .api();
        FakeModel.Script script = rig.model().script();
        api.respond("{'input': '%s'}", script.tag());
        assertThat(collector.received()).anyMatch(request -> request.text().contains("invoke_agent"));
        assertThat(script.call(0).uri()).isEqualTo("/api/projects/p/openai/v1/responses");
        assertThat(script.call(1).uri()).isEqualTo("/api/projects/p/openai/v1/chat/completions");
        assertThat(entra.scopes()).containsExactly("https://ai.azure.com/.default");
    }
}
