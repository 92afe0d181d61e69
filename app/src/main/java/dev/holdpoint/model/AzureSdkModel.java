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

/** Makes one attempt at a model call through Azure's SDK, whose HTTP request an {@link SdkExchange} sends. */
final class AzureSdkModel implements Model {
    /** Tells the HTTP client which call a request belongs to. The SDK passes no such context, but stays on the calling thread. */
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

    /** Returns {@link Model}, so that the JVM loads this class and Azure's SDK only when the SDK client is chosen. */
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
                // Send only after chat() has returned: the SDK's streaming handle is null until then.
                exchange.send().ifPresent(handler::onError);
            }
        };
        return LangChainModel.of(relayed).call(step, prompt, listener);
    }
}
