package dev.holdpoint.config;

import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * What {@code ask_docs} searches, and how every document library is indexed.
 *
 * @param sources sites, and folders or files as {@code file:} URLs. If empty, Holdpoint's manual is searched
 * @param refresh how long what was read from a site counts as up to date
 * @param server this server's public URL, or an empty string if that is unknown
 */
public record DocsSettings(
        List<URI> sources,
        Optional<String> baseUrl,
        int maxPages,
        Duration refresh,
        Optional<ModelSetting> embedding,
        Path indexes,
        String server) {

    public static DocsSettings read(Environment env) {
        return new DocsSettings(
                env.list(Setting.HOLDPOINT_DOCS).stream()
                        .map(given -> source(env, given))
                        .toList(),
                env.text(Setting.HOLDPOINT_DOCS_BASE_URL)
                        .map(given -> baseUrl(given)
                                .orElseThrow(() -> env.wrong(
                                        Setting.HOLDPOINT_DOCS_BASE_URL,
                                        "an address that starts with http:// or https://"))),
                env.number(Setting.HOLDPOINT_DOCS_MAX_PAGES, 2_000, 1, 1_000_000),
                env.duration(Setting.HOLDPOINT_DOCS_REFRESH, Duration.ofSeconds(1))
                        .orElse(Duration.ofHours(6)),
                env.text(Setting.HOLDPOINT_EMBEDDING_MODEL).map(name -> embedding(env, name)),
                env.dataFolder().resolve("search"),
                HttpSettings.read(env).address());
    }

    /** Returns the text if it is an HTTP URL, which may contain a {@code {page}} placeholder. */
    public static Optional<String> baseUrl(String given) {
        return Environment.httpUrl(given.replace("{page}", "page")).map(_ -> given);
    }

    private static URI source(Environment env, String given) {
        if (given.matches("(?i)https?://.*"))
            return Environment.httpUrl(given)
                    .orElseThrow(() -> new SettingException(
                            Setting.HOLDPOINT_DOCS, "has an address that is not valid, or has a user name in it."));
        Path path = env.path(given).normalize();
        if (!Files.exists(path))
            throw new SettingException(
                    Setting.HOLDPOINT_DOCS,
                    "names " + path
                            + ", which does not exist. Give folders, files or https:// addresses, with commas between them.");
        return path.toUri();
    }

    private static ModelSetting embedding(Environment env, String name) {
        var noProvider = new SettingException(
                Setting.HOLDPOINT_EMBEDDING_MODEL,
                "needs a provider: set OPENAI_BASE_URL, OPENAI_API_KEY, OLLAMA_BASE_URL or AZURE_OPENAI_ENDPOINT too.");
        if (Stream.of(
                                Setting.AZURE_OPENAI_ENDPOINT,
                                Setting.OPENAI_BASE_URL,
                                Setting.OLLAMA_BASE_URL,
                                Setting.OPENAI_API_KEY,
                                Setting.FOUNDRY_PROJECT_ENDPOINT)
                        .allMatch(provider -> env.text(provider).isEmpty())
                || name.equalsIgnoreCase("offline")) throw noProvider;
        return ModelSetting.read(env.with(Setting.HOLDPOINT_MODEL, name)).named(name);
    }
}
