package dev.holdpoint.search;

import dev.holdpoint.api.Passage;
import java.io.IOException;
import java.net.URL;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.lucene.codecs.Codec;
import org.apache.lucene.codecs.FilterCodec;
import org.apache.lucene.codecs.KnnVectorsFormat;
import org.apache.lucene.codecs.KnnVectorsReader;
import org.apache.lucene.codecs.KnnVectorsWriter;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.KnnFloatVectorField;
import org.apache.lucene.document.NumericDocValuesField;
import org.apache.lucene.document.StoredField;
import org.apache.lucene.document.StringField;
import org.apache.lucene.document.TextField;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.IndexableField;
import org.apache.lucene.index.SegmentReadState;
import org.apache.lucene.index.SegmentWriteState;
import org.apache.lucene.index.Term;
import org.apache.lucene.index.VectorSimilarityFunction;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.SearcherManager;
import org.apache.lucene.store.ByteBuffersDirectory;
import org.apache.lucene.store.Directory;
import org.apache.lucene.store.FSDirectory;
import org.apache.lucene.store.LockObtainFailedException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A Lucene index of passages, which also knows the version of each document that it holds. It is a cache, and can be deleted. */
final class PassageIndex implements AutoCloseable {
    static final String TITLE = "title";
    static final String URL = "url";
    static final String TEXT = "text";
    static final String WORDS = "words";
    static final String VECTOR = "vector";
    /** The words of a whole document, which its first passage holds. */
    static final String DOCUMENT_WORDS = "documentWords";
    /** How many passages of its document come before a passage. */
    static final String POSITION = "position";

    private static final Logger LOG = LoggerFactory.getLogger(PassageIndex.class);
    private static final String DOCUMENT = "document";

    private final Words words = new Words();
    private final Directory directory;
    private final IndexWriter writer;
    private final SearcherManager searchers;
    private final Map<String, String> versions = new HashMap<>();

    private PassageIndex(Directory directory, IndexWriterConfig.OpenMode mode) throws IOException {
        this.directory = directory;
        this.writer = new IndexWriter(
                directory,
                new IndexWriterConfig(words)
                        .setOpenMode(mode)
                        .setCommitOnClose(false)
                        .setCodec(new LongVectors()));
        this.searchers = new SearcherManager(writer, null);
        Iterable<Map.Entry<String, String>> stored = writer.getLiveCommitData();
        if (stored != null && mode != IndexWriterConfig.OpenMode.CREATE)
            stored.forEach(entry -> versions.put(entry.getKey(), entry.getValue()));
    }

    /** Opens the index. Falls back to memory if the folder cannot be written or another process has locked it. */
    static PassageIndex open(Path folder) throws IOException {
        try {
            try {
                return new PassageIndex(FSDirectory.open(folder), IndexWriterConfig.OpenMode.CREATE_OR_APPEND);
            } catch (LockObtainFailedException e) {
                throw e;
            } catch (IOException | IllegalArgumentException damaged) {
                try (Directory files = FSDirectory.open(folder)) {
                    for (String file : files.listAll()) files.deleteFile(file);
                }
                return new PassageIndex(FSDirectory.open(folder), IndexWriterConfig.OpenMode.CREATE);
            }
        } catch (IOException e) {
            LOG.info("The index is kept in memory, since {} cannot be used ({}).", folder, DocumentSource.why(e));
            return new PassageIndex(new ByteBuffersDirectory(), IndexWriterConfig.OpenMode.CREATE);
        }
    }

    /** The indexed version of each document, by name. */
    Map<String, String> versions() {
        return Map.copyOf(versions);
    }

    int passages() {
        return writer.getDocStats().numDocs;
    }

    /** {@code vectors} has one entry for each passage. */
    void put(String document, String version, List<Passage> passages, List<Optional<float[]>> vectors)
            throws IOException {
        var entries = new ArrayList<List<IndexableField>>();
        for (Passage passage : passages) {
            String text = Words.composed(passage.title() + "\n" + passage.text());
            var fields = new ArrayList<IndexableField>(List.of(
                    new StringField(DOCUMENT, document, Field.Store.NO),
                    new NumericDocValuesField(POSITION, entries.size()),
                    new StoredField(URL, passage.url()),
                    new StoredField(TEXT, passage.text()),
                    new StoredField(TITLE, passage.title()),
                    new TextField(TITLE, Words.composed(passage.title()), Field.Store.NO),
                    new TextField(WORDS, text, Field.Store.NO)));
            vectors.get(entries.size())
                    .ifPresent(vector ->
                            fields.add(new KnnFloatVectorField(VECTOR, vector, VectorSimilarityFunction.COSINE)));
            entries.add(fields);
            entries.getFirst().add(new TextField(DOCUMENT_WORDS, text, Field.Store.NO));
        }
        writer.updateDocuments(new Term(DOCUMENT, document), entries);
        versions.put(document, version);
    }

    void remove(String document) throws IOException {
        writer.deleteDocuments(new Term(DOCUMENT, document));
        versions.remove(document);
    }

    /** Commits the changes so far, and makes them visible to searches. */
    void publish() throws IOException {
        writer.setLiveCommitData(versions().entrySet());
        writer.commit();
        searchers.maybeRefreshBlocking();
    }

    List<Passage> search(String question, List<String> context, Optional<float[]> vector) throws IOException {
        IndexSearcher searcher = searchers.acquire();
        try {
            return new Ranking(searcher, words).best(question, context, vector);
        } finally {
            searchers.release(searcher);
        }
    }

    @Override
    public void close() throws IOException {
        try (directory;
                writer;
                searchers;
                words) {}
    }

    /** Lucene's own codec, without its limit of 1,024 dimensions, which OpenAI's models exceed. The files are the same. */
    private static final class LongVectors extends FilterCodec {
        private static final int MAX_DIMENSIONS = 8_192;

        LongVectors() {
            super(Codec.getDefault().getName(), Codec.getDefault());
        }

        @Override
        public KnnVectorsFormat knnVectorsFormat() {
            KnnVectorsFormat usual = delegate.knnVectorsFormat();
            return new KnnVectorsFormat(usual.getName()) {
                @Override
                public KnnVectorsWriter fieldsWriter(SegmentWriteState state) throws IOException {
                    return usual.fieldsWriter(state);
                }

                @Override
                public KnnVectorsReader fieldsReader(SegmentReadState state) throws IOException {
                    return usual.fieldsReader(state);
                }

                @Override
                public int getMaxDimensions(String field) {
                    return MAX_DIMENSIONS;
                }
            };
        }
    }
}
