package dev.holdpoint.search;

import dev.holdpoint.api.Library;
import dev.holdpoint.azure.Tokens;
import dev.holdpoint.config.DocsSettings;
import dev.holdpoint.config.ModelSetting;
import dev.holdpoint.json.Digests;
import dev.holdpoint.model.Embeddings;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Makes libraries. Those with the same sources are one, with one index. */
public final class Libraries {
    /** Raise it when passages are cut or analysed in another way, so that old indexes are left behind. */
    private static final String LAYOUT = "1";

    private static final Duration PATIENCE = Duration.ofSeconds(30);

    private final DocsSettings settings;
    private final Optional<Embeddings> embeddings;
    private final InstantSource clock;
    private final Map<String, Library> byKey = new HashMap<>();

    public Libraries(DocsSettings settings, Tokens tokens, InstantSource clock) {
        this.settings = settings;
        this.embeddings = settings.embedding().map(model -> new Embeddings(model, tokens));
        this.clock = clock;
    }

    /** The one that {@code HOLDPOINT_DOCS} names. */
    public Library docs() {
        return of(settings.sources(), settings.baseUrl());
    }

    /** With no sources, it is the manual, which most servers never search and so is not indexed at start-up. */
    public Library of(List<URI> sources, Optional<String> baseUrl) {
        List<DocumentSource> shelves = sources.isEmpty()
                ? List.of(new Manual.Pages(settings.server()))
                : sources.stream()
                        .distinct()
                        .<DocumentSource>map(source -> "file".equals(source.getScheme())
                                ? new Folder(Path.of(source), baseUrl)
                                : new Site(source, settings.maxPages()))
                        .toList();
        String key = Digests.of(
                        LAYOUT,
                        sources.toString(),
                        baseUrl.orElse(""),
                        settings.embedding().map(ModelSetting::description).orElse(""))
                .substring(0, 16);
        return byKey.computeIfAbsent(
                key,
                _ -> new IndexedLibrary(
                        shelves,
                        settings.indexes().resolve(key),
                        embeddings,
                        new IndexedLibrary.Timing(clock, !sources.isEmpty(), PATIENCE)));
    }
}
