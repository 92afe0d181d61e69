package dev.holdpoint.search;

import dev.holdpoint.api.Library;
import dev.holdpoint.api.ModelException;
import dev.holdpoint.api.Text;
import dev.holdpoint.model.Embeddings;
import dev.holdpoint.report.StackTraces;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Document sources and their index. It has no timer: a search starts a background rescan of any stale source. */
final class IndexedLibrary implements Library {
    private static final Logger LOG = LoggerFactory.getLogger(IndexedLibrary.class);
    private static final Duration RETRY_DELAY = Duration.ofMinutes(1);

    private final List<DocumentSource> sources;
    private final Path folder;
    private final Optional<Embeddings> embeddings;
    private final Timing timing;
    private final Map<DocumentSource, Instant> staleAt = new ConcurrentHashMap<>();
    private final Map<DocumentSource, Set<String>> present = new HashMap<>();
    private final Set<String> reported = new HashSet<>();
    private final AtomicBoolean indexing = new AtomicBoolean();
    private final CountDownLatch firstIndexing = new CountDownLatch(1);
    private volatile @Nullable PassageIndex index;
    private volatile boolean stopped;

    /**
     * When the library is indexed.
     *
     * @param eager whether to index at start-up rather than at the first search
     * @param maxWait how long a search waits for the first indexing
     */
    record Timing(InstantSource clock, boolean eager, Duration maxWait) {}

    IndexedLibrary(List<DocumentSource> sources, Path folder, Optional<Embeddings> embeddings, Timing timing) {
        this.sources = sources;
        this.folder = folder;
        this.embeddings = embeddings;
        this.timing = timing;
    }

    @Override
    public void start() {
        if (timing.eager()) refreshIfStale();
    }

    @Override
    public Results search(String question, List<String> context) throws InterruptedException {
        refreshIfStale();
        boolean partial = !firstIndexing.await(timing.maxWait().toNanos(), TimeUnit.NANOSECONDS);
        PassageIndex open = index;
        if (open == null) return new Results(List.of(), true);
        try {
            return new Results(open.search(question, context, vectorOf(question, context)), partial);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private Optional<float[]> vectorOf(String question, List<String> context) throws InterruptedException {
        if (embeddings.isEmpty() || Text.isBlank(question)) return Optional.empty();
        String text = Ranking.isFollowUp(question) ? question + "\n" + String.join("\n", context) : question;
        try {
            return Optional.of(embeddings.get().ofQuestion(Text.shorten(text, Outline.MAX_PASSAGE_LENGTH)));
        } catch (ModelException e) {
            LOG.warn(
                    "HOLDPOINT_EMBEDDING_MODEL gave no vector ({}), so a question was searched by its words alone.",
                    e.code());
            return Optional.empty();
        }
    }

    private boolean isStale(DocumentSource source) {
        return !timing.clock().instant().isBefore(staleAt.getOrDefault(source, Instant.MIN));
    }

    private void refreshIfStale() {
        // A platform thread, because parsing on a virtual thread would occupy a carrier thread for seconds.
        if (!stopped && sources.stream().anyMatch(this::isStale) && indexing.compareAndSet(false, true))
            Thread.ofPlatform().daemon().name("indexing").start(this::refresh);
    }

    private void refresh() {
        try {
            PassageIndex open = open();
            for (DocumentSource source : sources.stream().filter(this::isStale).toList()) {
                var scan = new Indexing(open, source, embeddings, reported, () -> stopped);
                Duration freshFor = scan.run(!present.containsKey(source)) ? source.freshFor() : RETRY_DELAY;
                present.put(source, scan.present());
                staleAt.put(source, timing.clock().instant().plus(freshFor));
            }
            List<String> gone = open.versions().keySet().stream()
                    .filter(name -> present.values().stream().noneMatch(names -> names.contains(name)))
                    .toList();
            for (String name : gone) open.remove(name);
            if (!gone.isEmpty()) open.publish();
        } catch (IOException | InterruptedException | RuntimeException e) {
            if (!stopped)
                LOG.error(
                        "Indexing into {} failed, and will be tried again: {}", folder, StackTraces.withoutMessages(e));
            sources.forEach(
                    source -> staleAt.put(source, timing.clock().instant().plus(RETRY_DELAY)));
        } finally {
            indexing.set(false);
            firstIndexing.countDown();
        }
    }

    private synchronized PassageIndex open() throws IOException, InterruptedException {
        if (stopped) throw new InterruptedException();
        PassageIndex open = index;
        if (open == null) open = PassageIndex.open(folder);
        index = open;
        return open;
    }

    /** Indexing stops at its next document. Interrupting its thread would close Lucene's files. */
    @Override
    public synchronized void stop() {
        stopped = true;
        PassageIndex open = index;
        try {
            if (open != null) open.close();
        } catch (IOException e) {
            LOG.warn("The index in {} was not closed cleanly ({}).", folder, DocumentSource.why(e));
        }
    }
}
