package dev.holdpoint.model;

import static dev.holdpoint.rig.Api.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeEntra;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.ModelCall;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import java.time.InstantSource;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Where each provider is called, and as whom. */
class ProvidersTest {
    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    private final FakeEntra entra = new FakeEntra(InstantSource.system());

    /** The last of the support agent's three calls. */
    private ModelCall call() {
        Api api = rig.serve(entra.tokens()).api();
        FakeModel.Script script = rig.model().script();
        assertThat(api.settled(api.report(script.tag()))
                        .at("/usage/total_tokens")
                        .asInt())
                .isEqualTo(45);
        return script.call(2);
    }

    private Rig azure() {
        return rig.set("AZURE_OPENAI_ENDPOINT", rig.model().url() + "/openai/v1/")
                .set("AZURE_OPENAI_DEPLOYMENT_NAME", "my gpt");
    }

    @Test
    void aCompatibleEndpointGetsAStrictSchemaAndNoSamplingOptions() {
        ModelCall call = call();
        assertThat(call.uri()).isEqualTo("/chat/completions");
        assertThat(call.header("Authorization")).isEqualTo("Bearer " + Rig.MODEL_KEY);
        assertThat(call.body().fieldNames())
                .toIterable()
                .containsExactlyInAnyOrder("model", "messages", "stream", "stream_options", "response_format");
        assertThat(call.body().at("/response_format/json_schema/schema")).isEqualTo(json("""
                {'type': 'object', 'additionalProperties': false, 'required': ['severity', 'reason'], 'properties': {
                  'severity': {'type': 'string', 'enum': ['low', 'medium', 'high', 'critical']}, 'reason': {'type': 'string'}}}"""));
    }

    @Test
    void ollamaIsCalledAtV1WithNoKey() {
        rig.set("OPENAI_BASE_URL", "").set("OLLAMA_BASE_URL", rig.model().url());
        ModelCall call = call();
        assertThat(call.uri()).isEqualTo("/v1/chat/completions");
        assertThat(call.header("Authorization")).isNull();
    }

    @Test
    void azureByKey() {
        azure().set("AZURE_OPENAI_API_KEY", "azure-key");
        ModelCall call = call();
        assertThat(call.uri()).isEqualTo("/openai/v1/chat/completions");
        assertThat(call.header("api-key")).isEqualTo("azure-key");
        assertThat(call.header("Authorization")).isNull();
        assertThat(call.body().get("model").asText()).isEqualTo("my gpt");
    }

    @Test
    void azureByEntraFetchesOneToken() {
        azure();
        assertThat(call().header("Authorization")).isEqualTo("Bearer token-1");
        assertThat(entra.scopes()).containsExactly("https://ai.azure.com/.default");
    }

    @Test
    void anApiVersionSelectsTheDeploymentsPath() {
        azure().set("AZURE_OPENAI_API_VERSION", "2024-12-01-preview");
        assertThat(call().uri())
                .isEqualTo("/openai/deployments/my%20gpt/chat/completions?api-version=2024-12-01-preview");
        assertThat(entra.scopes()).containsExactly("https://cognitiveservices.azure.com/.default");
    }

    @Test
    void theOfflineModelNeverStandsInForOneThatFails() {
        entra.goDown();
        Api api = azure().serve(entra.tokens()).api();
        assertThat(api.settled(api.review("x")).at("/error/code").asText()).isEqualTo("model_auth");
    }
}
