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

/** Creates libraries. Requests for the same sources share one library and one index. */
public final class Libraries {
    /** Increase this when the index's fields change, so that old indexes are not reused. */
    private static final String LAYOUT = "1";

    private static final Duration MAX_INDEXING_WAIT = Duration.ofSeconds(30);

    private final DocsSettings settings;
    private final Optional<Embeddings> embeddings;
    private final InstantSource clock;
    private final Map<String, Library> byKey = new HashMap<>();

    public Libraries(DocsSettings settings, Tokens tokens, InstantSource clock) {
        this.settings = settings;
        this.embeddings = settings.embedding().map(model -> new Embeddings(model, tokens));
        this.clock = clock;
    }

    /** The library that {@code HOLDPOINT_DOCS} names. */
    public Library docs() {
        return of(settings.sources(), settings.baseUrl());
    }

    /** With no sources, returns the manual, which is indexed lazily because most servers never search it. */
    public Library of(List<URI> sources, Optional<String> baseUrl) {
        List<DocumentSource> documentSources = sources.isEmpty()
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
                        documentSources,
                        settings.indexes().resolve(key),
                        embeddings,
                        new IndexedLibrary.Timing(clock, !sources.isEmpty(), MAX_INDEXING_WAIT)));
    }
}
