package dev.holdpoint.model;

import dev.holdpoint.config.ModelDefaults;
import dev.holdpoint.config.ModelSetting;
import java.util.Optional;

/** An agent that may name a provider of its own, in place of the server's. */
public interface OwnProvider {
    /** An empty {@code api} leaves the choice to the provider's answers, whatever the server's setting says. */
    record ModelSource(ModelSetting model, Optional<ModelDefaults.Api> api) {}

    Optional<ModelSource> provider();
}
