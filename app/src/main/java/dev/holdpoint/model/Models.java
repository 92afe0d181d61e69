package dev.holdpoint.model;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Model;
import dev.holdpoint.azure.Tokens;
import dev.holdpoint.config.ModelDefaults;
import dev.holdpoint.config.ModelDefaults.Api;
import dev.holdpoint.config.ModelSetting;
import dev.holdpoint.model.OwnProvider.ModelSource;
import dev.holdpoint.runtime.OfflineModel;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;

/** Gives each agent its model: its own if it has one, or else the server's. */
public final class Models {
    private final ModelSetting setting;
    private final ModelDefaults defaults;
    private final Duration silence;
    private final Tokens tokens;
    private final Map<ModelSource, Optional<CircuitBreaker>> byProvider = new ConcurrentHashMap<>();
    private final Map<String, Optional<CircuitBreaker>> byAgent = new ConcurrentHashMap<>();

    public Models(ModelSetting setting, ModelDefaults defaults, Duration silence, Tokens tokens) {
        this.setting = setting;
        this.defaults = defaults;
        this.silence = silence;
        this.tokens = tokens;
        var _ = at(new ModelSource(setting, defaults.api()));
    }

    public Model of(Agent agent, String caller) {
        return byAgent.computeIfAbsent(
                        agent.name(), _ -> agent.model().map(this::guarded).or(() -> guardedAt(providerOf(agent))))
                .map(breaker -> breaker.forCaller(caller))
                .orElseGet(() -> new OfflineModel(agent));
    }

    /** Where the agent's calls go, unless it brings a {@link Model} of its own. */
    public ModelSource providerOf(Agent agent) {
        return (agent instanceof OwnProvider own ? own.provider() : Optional.<ModelSource>empty())
                .orElseGet(
                        () -> new ModelSource(setting.named(agent.modelName().orElse(setting.name())), defaults.api()));
    }

    /** Empty for the offline model. Agents that name the same model share its circuit breaker and learned workarounds. */
    public Optional<Model> at(ModelSource provider) {
        return guardedAt(provider).map(breaker -> breaker.forCaller(""));
    }

    private Optional<CircuitBreaker> guardedAt(ModelSource provider) {
        return byProvider.computeIfAbsent(
                provider,
                _ -> client(provider).map(client -> guarded(new ToolChoiceModel(new AdaptingModel(client, defaults)))));
    }

    private Optional<Model> client(ModelSource provider) {
        return switch (provider.model()) {
            case ModelSetting.Offline _ -> Optional.empty();
            case ModelSetting.Azure azure ->
                Optional.of(overApi(
                        provider,
                        () -> azureChat(azure),
                        Endpoint.of(azure.onV1(), tokens),
                        // A hosted agent's built-in access to its project is documented for Responses alone.
                        azure.resource().contains("/api/projects/") ? Api.RESPONSES : Api.CHAT));
            case ModelSetting.Compatible given ->
                Optional.of(overApi(
                        provider,
                        () -> new ChatCompletionsModel(Endpoint.of(given), silence, given.ollama()),
                        Endpoint.of(given),
                        Api.CHAT));
        };
    }

    private Model azureChat(ModelSetting.Azure azure) {
        Endpoint endpoint = Endpoint.of(azure, tokens);
        return azure.client() == ModelSetting.Azure.Client.SDK
                ? AzureSdkModel.of(azure, endpoint, silence)
                : new ChatCompletionsModel(endpoint, silence, false);
    }

    private Model overApi(ModelSource provider, Supplier<Model> chat, Endpoint responses, Api first) {
        return provider.api()
                .map(api -> api == Api.CHAT ? chat.get() : new ResponsesModel(responses, silence))
                .orElseGet(() -> new ApiSelectingModel(
                        provider.model().name(), chat.get(), new ResponsesModel(responses, silence), first));
    }

    private CircuitBreaker guarded(Model model) {
        return new CircuitBreaker(new RetryingModel(model, Thread::sleep, silence), InstantSource.system());
    }
}
