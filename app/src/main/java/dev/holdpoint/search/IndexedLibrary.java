package dev.holdpoint.search;

import dev.holdpoint.api.Library;
import dev.holdpoint.api.ModelException;
import dev.holdpoint.api.Passage;
import dev.holdpoint.api.Text;
import dev.holdpoint.model.Embeddings;
import dev.holdpoint.report.StackTraces;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Collections;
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
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Document sources and their index. It has no timer: a search starts a background rescan of any stale source. */
final class IndexedLibrary implements Library {
    private static final Logger LOG = LoggerFactory.getLogger(IndexedLibrary.class);
    private static final Duration RETRY_DELAY = Duration.ofMinutes(1);
    private static final int MAX_DOUBLINGS = 6;

    private final List<DocumentSource> sources;
    private final Path folder;
    private final Optional<Embeddings> embeddings;
    private final Timing timing;
    private final Map<DocumentSource, Instant> staleAt = new ConcurrentHashMap<>();
    private final Map<DocumentSource, Set<String>> present = new HashMap<>();
    private final Set<String> reported = new HashSet<>();
    private final Map<DocumentSource, Reading> readings = new ConcurrentHashMap<>();
    private final Map<DocumentSource, Integer> failuresInARow = new HashMap<>();
    private final Set<DocumentSource> unread = ConcurrentHashMap.newKeySet();
    /** Whether a scan of every source is waiting for its turn, which a second request can then share. */
    private final AtomicBoolean rereadWaiting = new AtomicBoolean();

    private final CountDownLatch firstIndexing = new CountDownLatch(1);
    private volatile @Nullable PassageIndex index;
    private volatile boolean stopped;
    /** How many agents have started it and not stopped it. The last one closes it. */
    private int users;
    /** The newest scan. Each waits for the one before it, so only one runs at a time. */
    private volatile @Nullable Thread scan;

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
    public synchronized void start() {
        users++;
        if (timing.eager()) refreshIfStale();
    }

    boolean isStopped() {
        return stopped;
    }

    @Override
    public Results search(String question, List<String> context) throws InterruptedException {
        refreshIfStale();
        boolean partial = !firstIndexing.await(timing.maxWait().toNanos(), TimeUnit.NANOSECONDS);
        PassageIndex open = index;
        if (open == null) return new Results(List.of(), true);
        try {
            Optional<float[]> vector = vectorOf(question, context);
            List<Passage> found = open.search(question, context, vector);
            // A source that was down may be back, and this search may have started the scan that finds that out.
            if (found.isEmpty() && !partial && hasUnreadSource() && awaitScan(timing.maxWait()))
                found = open.search(question, context, vector);
            return new Results(found, partial);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public boolean hasUnreadSource() {
        return !unread.isEmpty();
    }

    /** Starts a scan of every source, after any that is running, since that may already have passed an edit. */
    synchronized void reread() {
        if (stopped || !rereadWaiting.compareAndSet(false, true)) return;
        startScan(() -> {
            rereadWaiting.set(false);
            refresh(sources);
        });
    }

    /** Returns false if a scan is still running after that time. */
    boolean awaitScan(Duration maxWait) throws InterruptedException {
        Thread newest = scan;
        return newest == null || newest.join(maxWait);
    }

    List<DocumentSource> sources() {
        return sources;
    }

    /** The last finished reading of each source. */
    List<Reading> readings() {
        return sources.stream()
                .flatMap(source -> Stream.ofNullable(readings.get(source)))
                .toList();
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

    private synchronized void refreshIfStale() {
        Thread newest = scan;
        if (stopped || (newest != null && newest.isAlive())) return;
        List<DocumentSource> stale = sources.stream().filter(this::isStale).toList();
        if (!stale.isEmpty()) startScan(() -> refresh(stale));
    }

    private void startScan(Runnable work) {
        Thread before = scan;
        // A platform thread, because parsing on a virtual thread would occupy a carrier thread for seconds.
        scan = Thread.ofPlatform().daemon().name("indexing").start(() -> {
            try {
                if (before != null) before.join();
                work.run();
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
            }
        });
    }

    private void read(DocumentSource source, PassageIndex open) throws IOException, InterruptedException {
        var indexing = new Indexing(open, source, embeddings, reported, () -> stopped);
        Reading reading = indexing.run(!present.containsKey(source));
        present.put(source, indexing.present());
        readings.put(source, reading);
        if (indexing.isUnread()) unread.add(source);
        else unread.remove(source);
        staleAt.put(source, timing.clock().instant().plus(freshFor(source, reading)));
    }

    /** A failure that loses no document, such as a site with a sitemap and no start page, is retried ever less often. */
    private Duration freshFor(DocumentSource source, Reading reading) {
        if (reading.problem().isEmpty() || unread.contains(source)) failuresInARow.remove(source);
        if (reading.problem().isEmpty()) return source.freshFor();
        int doublings = Math.min(failuresInARow.merge(source, 1, Integer::sum) - 1, MAX_DOUBLINGS);
        return Collections.min(List.of(source.freshFor(), RETRY_DELAY.multipliedBy(1L << doublings)));
    }

    private void refresh(List<DocumentSource> chosen) {
        try {
            PassageIndex open = open();
            for (DocumentSource source : chosen) read(source, open);
            List<String> gone = open.versions().keySet().stream()
                    .filter(name -> present.values().stream().noneMatch(names -> names.contains(name)))
                    .toList();
            for (String name : gone) open.remove(name);
            if (!gone.isEmpty()) open.publish();
        } catch (IOException | InterruptedException | RuntimeException e) {
            if (!stopped)
                LOG.error(
                        "Indexing into {} failed, and will be tried again: {}", folder, StackTraces.withoutMessages(e));
            for (DocumentSource source : chosen) {
                staleAt.put(source, timing.clock().instant().plus(RETRY_DELAY));
                readings.put(
                        source,
                        new Reading(source.name(), 0, 0, 0, Optional.of("indexing failed, and the log says why")));
                unread.add(source);
            }
        } finally {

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
        if (--users > 0) return;
        stopped = true;
        PassageIndex open = index;
        try {
            if (open != null) open.close();
        } catch (IOException e) {
            LOG.warn("The index in {} was not closed cleanly ({}).", folder, DocumentSource.why(e));
        }
    }
}
