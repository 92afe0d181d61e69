package dev.holdpoint.model;

import dev.holdpoint.config.ModelDefaults;
import dev.holdpoint.config.ModelSetting;
import java.util.Optional;

/** An agent that may name a provider of its own, in place of the server's. */
public interface OwnProvider {
    /** With an empty {@code api}, the API is detected from the provider's responses, whatever the server's setting says. */
    record ModelSource(ModelSetting model, Optional<ModelDefaults.Api> api) {}

    Optional<ModelSource> provider();
}
