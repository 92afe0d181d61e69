package dev.holdpoint.agentfile;

import dev.holdpoint.config.ModelDefaults;
import dev.holdpoint.config.ModelSetting;
import dev.holdpoint.config.Secret;
import dev.holdpoint.model.OwnProvider;
import dev.holdpoint.yaml.Entry;
import java.net.URI;
import java.util.List;
import java.util.Optional;

/** Reads the {@code provider} of an agent file. The server's own key is never sent to that provider. */
final class ProviderEntry {
    static final List<String> FIELDS = List.of("base_url", "api_key", "api");

    private ProviderEntry() {}

    static OwnProvider.ModelSource read(Entry provider, Optional<String> model, ToolFields variables) {
        URI url = variables.url(provider.only(FIELDS).get("base_url"));
        if (url.getRawQuery() != null) throw provider.get("base_url").wrong("must have no query.");
        return new OwnProvider.ModelSource(
                ModelSetting.Compatible.at(
                        url,
                        model.orElseThrow(() -> provider.wrong("needs the agent to name its model.")),
                        provider.find("api_key").flatMap(key -> key(key, variables))),
                provider.find("api").map(api -> api.choice(ModelDefaults.Api.class)));
    }

    private static Optional<Secret> key(Entry entry, ToolFields variables) {
        if (!entry.text().startsWith("${"))
            throw entry.wrong("must name an environment variable, as ${NAME}, so that the file holds no secret.");
        String key = variables.value(entry);
        if (!key.matches("[!-~]*")) throw entry.wrong("has a space or a character that a key cannot have.");
        return Optional.of(key).filter(text -> !text.isEmpty()).map(Secret::new);
    }
}
