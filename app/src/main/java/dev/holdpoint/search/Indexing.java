package dev.holdpoint.search;

import dev.holdpoint.api.ModelException;
import dev.holdpoint.api.Passage;
import dev.holdpoint.api.Text;
import dev.holdpoint.model.Embeddings;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.stream.Gatherers;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Updates the index from one source, reindexing only the documents that changed. */
final class Indexing implements DocumentSource.Visitor {
    private static final Logger LOG = LoggerFactory.getLogger(Indexing.class);
    private static final Duration REPORT_INTERVAL = Duration.ofSeconds(3);
    private static final int BATCH = 64;
    /** Marks the version of a document whose vectors are still to be made. */
    private static final String NO_VECTORS = " without vectors";
    /** Marks a document with passages that the model refused. Each process retries once, in case a limit was raised. */
    private static final String SOME_VECTORS = " with some vectors";

    private final PassageIndex index;
    private final DocumentSource source;
    private final Optional<Embeddings> embeddings;
    private final Set<String> reported;
    private final BooleanSupplier stopped;
    private final Map<String, String> before;
    private final Set<String> present = new HashSet<>();
    private final List<Read> batch = new ArrayList<>();
    private long reportedAt = System.nanoTime();
    private boolean embeddingFailed;
    private int changed;
    private int skipped;
    private boolean unread;

    private record Read(String name, String version, List<Passage> passages) {}

    /** {@code reported} holds the failures that are already logged, so that each is logged once. */
    Indexing(
            PassageIndex index,
            DocumentSource source,
            Optional<Embeddings> embeddings,
            Set<String> reported,
            BooleanSupplier stopped) {
        this.index = index;
        this.source = source;
        this.embeddings = embeddings;
        this.reported = reported;
        this.stopped = stopped;
        this.before = index.versions();
    }

    /** The names of the documents that the source has, or may still have. */
    Set<String> present() {
        return present;
    }

    /** Whether the source failed in a way that may have cost the index a document, or left one out of date. */
    boolean isUnread() {
        return unread;
    }

    Reading run(boolean first) throws IOException, InterruptedException {
        long began = System.nanoTime();
        if (first) LOG.info("Indexing {}.", source.name());
        Optional<String> failure = Optional.empty();
        try {
            source.visit(this);
        } catch (IOException e) {
            failure = Optional.of(DocumentSource.why(e));
        }
        flush();
        if (failure.isEmpty() && present.isEmpty() && skipped > 0) unread = true;
        if (failure.isPresent()) {
            unread = present.isEmpty();
            for (String name : before.keySet()) {
                if (name.startsWith(source.name()) && present.add(name)) unread = true;
            }
            LOG.warn(
                    "Could not read {}: {}. Its {} indexed documents are kept, and it will be tried again.",
                    source.name(),
                    printable(failure.get()),
                    present.size());
        }
        if (changed > 0) index.publish();
        if (first || changed > 0)
            LOG.info(
                    "Indexed {}: {} documents, {} of them new or changed, and {} passages in all, in {} ms.",
                    source.name(),
                    present.size(),
                    changed,
                    index.passages(),
                    Duration.ofNanos(System.nanoTime() - began).toMillis());
        Optional<String> problem = failure.or(
                        () -> unread ? Optional.of("none of its documents could be read") : Optional.empty())
                .or(() -> embeddingFailed ? Optional.of("the embedding model gave no vectors") : Optional.empty());
        return new Reading(source.name(), present.size(), changed, skipped, problem);
    }

    @Override
    public void found(Document document) throws InterruptedException {
        if (stopped.getAsBoolean()) throw new InterruptedException();
        String version = document.version();
        String held = before.getOrDefault(document.name(), "");
        boolean current = held.equals(version)
                || (embeddingFailed && held.equals(version + NO_VECTORS))
                || (held.equals(version + SOME_VECTORS)
                        && (embeddingFailed || reported.contains(document.name() + held)));
        if (reported.contains(document.name() + version)) {
            skipped++;
            return;
        }
        try {
            if (!current) batch.add(new Read(document.name(), version, passagesOf(document)));
            present.add(document.name());
        } catch (IOException | RuntimeException | StackOverflowError | LinkageError e) {
            reported.add(document.name() + version);
            skipped(document.name(), DocumentSource.why(e), false);
        }
        try {
            if (batch.stream().mapToInt(read -> read.passages().size()).sum() >= BATCH) flush();
            if (System.nanoTime() - reportedAt > REPORT_INTERVAL.toNanos()) report();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void skipped(String name, String why, boolean temporary) {
        skipped++;
        if (temporary && before.containsKey(name)) present.add(name);
        if (reported.add(name + why)) LOG.warn("Skipped {}: {}.", name.replaceAll("\\p{Cntrl}", "?"), printable(why));
    }

    private static List<Passage> passagesOf(Document document) throws IOException {
        var omitted = new ArrayList<String>();
        List<Passage> passages = document.passages(omitted::add);
        if (!omitted.isEmpty())
            LOG.warn(
                    "Indexed {} without what it includes from elsewhere: {}",
                    printable(document.name()),
                    printable(String.join(", ", omitted)));
        return passages;
    }

    private static String printable(String text) {
        return Text.shorten(text.replaceAll("\\p{Cntrl}", "?"), 300);
    }

    private void report() throws IOException {
        index.publish();
        LOG.info(
                "Indexing {}: {} documents so far, and {} passages in all.",
                source.name(),
                present.size(),
                index.passages());
        reportedAt = System.nanoTime();
    }

    private void flush() throws IOException, InterruptedException {
        List<Embeddings.Result> results =
                embed(batch.stream().flatMap(read -> read.passages().stream()).toList());
        int from = 0;
        for (Read read : batch) {
            int to = from + read.passages().size();
            if (to <= results.size()) put(read, results.subList(from, to));
            else
                index.put(
                        read.name(),
                        read.version() + (embeddingFailed ? NO_VECTORS : ""),
                        read.passages(),
                        Collections.nCopies(read.passages().size(), Optional.empty()));
            from = to;
        }
        changed += batch.size();
        batch.clear();
    }

    private void put(Read read, List<Embeddings.Result> results) throws IOException {
        var vectors = new ArrayList<Optional<float[]>>();
        var refusals = new ArrayList<String>();
        for (Embeddings.Result result : results) {
            vectors.add(result instanceof Embeddings.Vector vector ? Optional.of(vector.values()) : Optional.empty());
            if (result instanceof Embeddings.Refused(String reason)) refusals.add(reason);
        }
        String version = read.version() + (refusals.isEmpty() ? "" : SOME_VECTORS);
        index.put(read.name(), version, read.passages(), vectors);
        if (!refusals.isEmpty() && reported.add(read.name() + version))
            LOG.warn(
                    "HOLDPOINT_EMBEDDING_MODEL refused {} of the {} passages of {}, which are found by their words alone. {}",
                    refusals.size(),
                    results.size(),
                    read.name().replaceAll("\\p{Cntrl}", "?"),
                    refusals.getFirst());
    }

    /** Embeds the passages in order. Returns fewer results if the model fails, and none if there is no model. */
    private List<Embeddings.Result> embed(List<Passage> passages) throws InterruptedException {
        var results = new ArrayList<Embeddings.Result>();
        if (embeddings.isEmpty() || embeddingFailed) return results;
        try {
            for (List<String> texts : passages.stream()
                    .map(passage -> passage.title() + "\n" + passage.text())
                    .gather(Gatherers.windowFixed(BATCH))
                    .toList()) results.addAll(embeddings.get().ofEach(texts));
        } catch (ModelException e) {
            LOG.warn(
                    "HOLDPOINT_EMBEDDING_MODEL gave no vectors, so new passages are found by their words until it does. {}",
                    e.getMessage());
            embeddingFailed = true;
        }
        return results;
    }
}
