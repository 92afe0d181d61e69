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
    private final Optional<Model> shared;
    private final Map<String, Model> byAgent = new ConcurrentHashMap<>();

    public Models(ModelSetting setting, Duration silence, Tokens tokens) {
        Optional<Model> provider = switch (setting) {
            case ModelSetting.Offline _ -> Optional.empty();
            case ModelSetting.Azure azure
            when azure.client() == ModelSetting.Azure.Client.SDK ->
                Optional.of(AzureSdkModel.of(azure, Endpoint.of(azure, tokens), silence));
            case ModelSetting.Azure azure -> Optional.of(new OpenAiModel(Endpoint.of(azure, tokens), silence));
            case ModelSetting.Compatible compatible -> Optional.of(new OpenAiModel(Endpoint.of(compatible), silence));
        };
        this.shared = provider.map(Models::guarded);
    }

    @Override
    public Model apply(Agent agent) {
        return byAgent.computeIfAbsent(
                agent.name(),
                _ -> agent.model().map(Models::guarded).or(() -> shared).orElseGet(() -> new OfflineModel(agent)));
    }

    private static Model guarded(Model model) {
        return new CircuitBreaker(new RetryingModel(model, Thread::sleep), InstantSource.system());
    }
}
