package dev.holdpoint.config;

import static dev.holdpoint.config.Setting.AZURE_OPENAI_API_KEY;
import static dev.holdpoint.config.Setting.AZURE_OPENAI_API_VERSION;
import static dev.holdpoint.config.Setting.AZURE_OPENAI_CHAT_DEPLOYMENT_NAME;
import static dev.holdpoint.config.Setting.AZURE_OPENAI_DEPLOYMENT_NAME;
import static dev.holdpoint.config.Setting.AZURE_OPENAI_ENDPOINT;
import static dev.holdpoint.config.Setting.HOLDPOINT_MODEL;
import static dev.holdpoint.config.Setting.OLLAMA_BASE_URL;
import static dev.holdpoint.config.Setting.OPENAI_API_KEY;
import static dev.holdpoint.config.Setting.OPENAI_BASE_URL;

import java.net.URI;
import java.util.Locale;
import java.util.Optional;

/** Which model answers. A provider that is half configured is an error, and never the offline model. */
public sealed interface ModelSetting {
    /** A description for the start-up output, without secrets. */
    String description();

    String name();

    /** Another model at the same provider. */
    default ModelSetting named(String other) {
        return switch (this) {
            case Offline _ -> this;
            case Azure azure -> new Azure(azure.resource(), other, azure.key(), azure.apiVersion(), azure.client());
            case Compatible compatible ->
                new Compatible(compatible.baseUrl(), other, compatible.key(), compatible.ollama());
        };
    }

    record Offline(boolean askedFor) implements ModelSetting {
        @Override
        public String description() {
            return "offline (answers by simple rules; docs/settings.md says how to use a real model)";
        }

        @Override
        public String name() {
            return "offline";
        }
    }

    /**
     * Azure OpenAI, by key or else by Entra.
     *
     * @param resource the endpoint, without {@code /openai}
     * @param apiVersion selects the deployments path in place of v1
     */
    record Azure(String resource, String name, Optional<Secret> key, Optional<String> apiVersion, Client client)
            implements ModelSetting {
        public enum Client {
            OPENAI,
            SDK
        }

        /** The same deployment on the v1 API, which is where Azure serves Responses. */
        public Azure onV1() {
            return new Azure(resource, name, key, Optional.empty(), Client.OPENAI);
        }

        @Override
        public String description() {
            return name + " on Azure OpenAI at " + resource + (key.isPresent() ? ", by key" : ", by Entra");
        }
    }

    /** {@code baseUrl} is what comes before {@code /chat/completions} or {@code /responses}. */
    record Compatible(String baseUrl, String name, Optional<Secret> key, boolean ollama) implements ModelSetting {
        private static final int OLLAMA_PORT = 11_434;

        public Compatible(String baseUrl, String name, Optional<Secret> key) {
            this(baseUrl, name, key, false);
        }

        /** Accepts a base URL, or one that ends in {@code /chat/completions} or {@code /responses}. */
        public static Compatible at(URI url, String name, Optional<Secret> key) {
            return new Compatible(
                    base(url).replaceFirst("(?<=[^/])/(chat/completions|responses)$", ""),
                    name,
                    key,
                    url.getPort() == OLLAMA_PORT);
        }

        @Override
        public String description() {
            return name + " at " + baseUrl;
        }
    }

    static ModelSetting read(Environment env) {
        Optional<String> name = env.text(HOLDPOINT_MODEL);
        if (name.filter("offline"::equalsIgnoreCase).isPresent()) return new Offline(true);
        Optional<String> deployment =
                env.text(AZURE_OPENAI_DEPLOYMENT_NAME).or(() -> env.text(AZURE_OPENAI_CHAT_DEPLOYMENT_NAME));
        Azure.Client client =
                env.choice(Setting.HOLDPOINT_AZURE_CLIENT, Azure.Client.class).orElse(Azure.Client.OPENAI);
        Optional<URI> azure = env.url(AZURE_OPENAI_ENDPOINT);
        if (azure.isPresent()) {
            if (client == Azure.Client.SDK
                    && !"https".equalsIgnoreCase(azure.get().getScheme())) {
                throw new SettingException(
                        Setting.HOLDPOINT_AZURE_CLIENT,
                        "is sdk, and Azure's SDK needs an AZURE_OPENAI_ENDPOINT that starts with https://.");
            }
            return new Azure(
                    base(azure.get()).replaceFirst("(?<=[^/])/openai(/.*)?$", ""),
                    deployment
                            .or(() -> name)
                            .orElseThrow(() -> new SettingException(
                                    AZURE_OPENAI_DEPLOYMENT_NAME, "must be set with AZURE_OPENAI_ENDPOINT.")),
                    env.secret(AZURE_OPENAI_API_KEY),
                    env.text(AZURE_OPENAI_API_VERSION).filter(version -> !version.equalsIgnoreCase("v1")),
                    client);
        }
        Optional<Secret> key = env.secret(OPENAI_API_KEY);
        Optional<ModelSetting> compatible = env.url(OPENAI_BASE_URL)
                .<ModelSetting>map(url -> Compatible.at(url, named(name, OPENAI_BASE_URL), key))
                .or(() -> env.url(OLLAMA_BASE_URL)
                        .map(url -> new Compatible(
                                base(url).replaceFirst("(?<=[^/])/(v1|api)$", "") + "/v1",
                                named(name, OLLAMA_BASE_URL),
                                Optional.empty(),
                                true)))
                .or(() -> key.map(_ -> new Compatible("https://api.openai.com/v1", named(name, OPENAI_API_KEY), key)));
        if (compatible.isPresent()) return compatible.get();
        Optional<String> inProject =
                deployment.or(() -> name).or(() -> env.text(Setting.AZURE_AI_MODEL_DEPLOYMENT_NAME));
        Optional<URI> project = env.url(Setting.FOUNDRY_PROJECT_ENDPOINT);
        if (project.isPresent() && inProject.isPresent()) {
            return new Azure(
                    base(project.get()),
                    inProject.get(),
                    env.secret(AZURE_OPENAI_API_KEY),
                    Optional.empty(),
                    Azure.Client.OPENAI);
        }
        if (project.isPresent() && env.text(Setting.FOUNDRY_HOSTING_ENVIRONMENT).isPresent()) {
            throw new SettingException(
                    HOLDPOINT_MODEL, "must name a model deployment of the Foundry project, or be offline.");
        }
        if (deployment.isPresent() || env.text(AZURE_OPENAI_API_KEY).isPresent()) {
            throw new SettingException(
                    AZURE_OPENAI_ENDPOINT,
                    "must be set, since other AZURE_OPENAI settings are. Or set HOLDPOINT_MODEL=offline.");
        }
        if (name.isPresent()) {
            throw new SettingException(
                    HOLDPOINT_MODEL,
                    "names a model, so set OPENAI_BASE_URL, OPENAI_API_KEY, OLLAMA_BASE_URL or AZURE_OPENAI_ENDPOINT too.");
        }
        return new Offline(false);
    }

    private static String named(Optional<String> name, Setting provider) {
        return name.orElseThrow(() -> new SettingException(
                HOLDPOINT_MODEL, "must be a model's name, or offline, since " + provider + " is set."));
    }

    private static String base(URI url) {
        return url.getScheme().toLowerCase(Locale.ROOT) + "://" + url.getRawAuthority()
                + url.getRawPath().replaceFirst("/+$", "");
    }
}
