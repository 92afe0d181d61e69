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
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Creates libraries. Requests for the same sources share one library and one index. */
public final class Libraries {
    /** Increase this when the index's fields change, so that old indexes are not reused. */
    private static final String LAYOUT = "2";

    private static final Duration MAX_INDEXING_WAIT = Duration.ofSeconds(30);

    private final DocsSettings settings;
    private final Optional<Embeddings> embeddings;
    private final InstantSource clock;
    private final Map<String, IndexedLibrary> byKey = new LinkedHashMap<>();

    public Libraries(DocsSettings settings, Tokens tokens, InstantSource clock) {
        this.settings = settings;
        this.embeddings = settings.embedding().map(model -> new Embeddings(model, tokens));
        this.clock = clock;
    }

    /** The library that {@code HOLDPOINT_DOCS} names. */
    public Docs docs() {
        return new Docs(of(settings.sources(), settings.baseUrl()), this);
    }

    /** The library of {@code ask_docs}. A server is given only its agents, and reaches every library through this one. */
    public record Docs(Library library, Libraries all) implements Library {
        @Override
        public Results search(String question, List<String> context) throws InterruptedException {
            return library.search(question, context);
        }

        @Override
        public boolean hasUnreadSource() {
            return library.hasUnreadSource();
        }

        @Override
        public void start() {
            library.start();
        }

        @Override
        public void stop() {
            library.stop();
        }
    }

    /** Reads every library's sources again. Empty if that takes longer than {@code maxWait}, in which case it goes on. */
    public Optional<List<Reading>> reread(Duration maxWait) throws InterruptedException {
        long deadline = System.nanoTime() + maxWait.toNanos();
        inUse().forEach(IndexedLibrary::reread);
        for (IndexedLibrary library : inUse()) {
            if (!library.awaitScan(Duration.ofNanos(deadline - System.nanoTime()))) return Optional.empty();
        }
        return Optional.of(
                inUse().stream().flatMap(library -> library.readings().stream()).toList());
    }

    /** Names the files that indexing would skip, with the reasons. It crawls no site, calls no model and writes no index. */
    public List<String> skippedFiles() throws InterruptedException {
        var skipped = new LinkedHashSet<String>();
        for (IndexedLibrary library : inUse()) {
            for (DocumentSource source : library.sources()) {
                if (source instanceof Folder) skipped.addAll(SkippedDocuments.in(source));
            }
        }
        return List.copyOf(skipped);
    }

    private synchronized List<IndexedLibrary> inUse() {
        return byKey.values().stream().filter(library -> !library.isStopped()).toList();
    }

    /** With no sources, returns the manual, which is indexed lazily because most servers never search it. */
    public synchronized Library of(List<URI> sources, Optional<String> baseUrl) {
        List<DocumentSource> documentSources = sources.isEmpty()
                ? List.of(new Manual.Pages(settings.server()))
                : sources.stream()
                        .distinct()
                        .<DocumentSource>map(source -> "file".equals(source.getScheme())
                                ? new Folder(Path.of(source), baseUrl, settings.refresh())
                                : new Site(source, settings.maxPages(), settings.refresh()))
                        .toList();
        String key = Digests.of(
                        LAYOUT,
                        sources.toString(),
                        baseUrl.orElse(""),
                        settings.embedding().map(ModelSetting::description).orElse(""))
                .substring(0, 16);
        byKey.values().removeIf(IndexedLibrary::isStopped);
        return byKey.computeIfAbsent(
                key,
                _ -> new IndexedLibrary(
                        documentSources,
                        settings.indexes().resolve(key),
                        embeddings,
                        new IndexedLibrary.Timing(clock, !sources.isEmpty(), MAX_INDEXING_WAIT)));
    }
}
