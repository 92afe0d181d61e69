package dev.holdpoint.model;

import com.azure.core.http.policy.FixedDelayOptions;
import com.azure.core.http.policy.RetryOptions;
import dev.holdpoint.api.Model;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.config.ModelSetting;
import dev.holdpoint.langchain.LangChainModel;
import dev.langchain4j.model.azure.AzureOpenAiStreamingChatModel;
import dev.langchain4j.model.chat.StreamingChatModel;
import dev.langchain4j.model.chat.request.ChatRequest;
import dev.langchain4j.model.chat.response.StreamingChatResponseHandler;
import java.time.Duration;

/** One attempt at a call through Azure's SDK, whose requests an {@link SdkExchange} carries. */
final class AzureSdkModel implements Model {
    /** The SDK hands its request to the HTTP client on the calling thread, with nothing that says which call it is for. */
    private static final ScopedValue<SdkExchange> EXCHANGE = ScopedValue.newInstance();

    private final Endpoint endpoint;
    private final StreamingClient streams;
    private final StreamingChatModel strict;
    private final StreamingChatModel lenient;

    private AzureSdkModel(ModelSetting.Azure setting, Endpoint endpoint, Duration silence) {
        this.endpoint = endpoint;
        this.streams = new StreamingClient(endpoint, silence);
        this.strict = client(setting, true);
        this.lenient = client(setting, false);
    }

    /** The only mention of this class elsewhere, so that the SDK is loaded only when it is chosen. */
    static Model of(ModelSetting.Azure setting, Endpoint endpoint, Duration silence) {
        return new AzureSdkModel(setting, endpoint, silence);
    }

    private static StreamingChatModel client(ModelSetting.Azure setting, boolean strictSchemas) {
        return AzureOpenAiStreamingChatModel.builder()
                .endpoint(setting.resource())
                .deploymentName(setting.name())
                .apiKey("replaced by the exchange")
                .strictJsonSchema(strictSchemas)
                .retryOptions(new RetryOptions(new FixedDelayOptions(0, Duration.ZERO)))
                .httpClientProvider(() -> request -> EXCHANGE.get().replyTo(request))
                .build();
    }

    @Override
    public Reply call(String step, Prompt prompt, Listener listener) throws InterruptedException {
        ModelOptions.Format format = prompt.options().format();
        StreamingChatModel client = format != null && format.strict() ? strict : lenient;
        var relayed = new StreamingChatModel() {
            @Override
            public void chat(ChatRequest request, StreamingChatResponseHandler handler) {
                var exchange = new SdkExchange(streams, endpoint);
                ScopedValue.where(EXCHANGE, exchange).run(() -> client.chat(request, handler));
                // Only now is the SDK ready for chunks. One that came sooner would meet a null handle.
                exchange.carry().ifPresent(handler::onError);
            }
        };
        return LangChainModel.of(relayed).call(step, prompt, listener);
    }
}
