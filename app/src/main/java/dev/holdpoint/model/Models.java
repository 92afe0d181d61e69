package dev.holdpoint.model;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Model;
import dev.holdpoint.azure.Tokens;
import dev.holdpoint.config.ModelSetting;
import dev.holdpoint.runtime.OfflineModel;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;

/** Gives each agent its model: its own if it has one, or else the server's. */
public final class Models implements Function<Agent, Model> {
    private final ModelSetting setting;
    private final Duration silence;
    private final Tokens tokens;
    private final Map<String, Optional<Model>> byName = new ConcurrentHashMap<>();
    private final Map<String, Model> byAgent = new ConcurrentHashMap<>();

    public Models(ModelSetting setting, Duration silence, Tokens tokens) {
        this.setting = setting;
        this.silence = silence;
        this.tokens = tokens;
        var _ = named(setting.name());
    }

    /** Empty if the server has no provider. Agents that name one model share its circuit breaker. */
    private Optional<Model> named(String name) {
        return byName.computeIfAbsent(name, _ -> provider(name).map(Models::guarded));
    }

    private Optional<Model> provider(String name) {
        return switch (setting.named(name)) {
            case ModelSetting.Offline _ -> Optional.empty();
            case ModelSetting.Azure azure -> {
                Endpoint endpoint = Endpoint.of(azure, tokens);
                yield Optional.of(
                        azure.client() == ModelSetting.Azure.Client.SDK
                                ? AzureSdkModel.of(azure, endpoint, silence)
                                : new OpenAiModel(endpoint, silence));
            }
            case ModelSetting.Compatible given -> Optional.of(new OpenAiModel(Endpoint.of(given), silence));
        };
    }

    @Override
    public Model apply(Agent agent) {
        return byAgent.computeIfAbsent(
                agent.name(),
                _ -> agent.model()
                        .map(Models::guarded)
                        .or(() -> named(agent.modelName().orElse(setting.name())))
                        .orElseGet(() -> new OfflineModel(agent)));
    }

    private static Model guarded(Model model) {
        return new CircuitBreaker(new RetryingModel(model, Thread::sleep), InstantSource.system());
    }
}
