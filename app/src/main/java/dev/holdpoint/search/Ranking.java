package dev.holdpoint.search;

import dev.holdpoint.api.Passage;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.lucene.index.StoredFields;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.KnnFloatVectorQuery;

/** Picks the passages for one question: by their words, fused by reciprocal rank with the nearest vectors. */
record Ranking(IndexSearcher searcher, Words words) {
    private static final int RESULTS = 6;
    private static final int CANDIDATES = 40;
    /** Passages beyond this many from one document rank after those of other documents. */
    private static final int MAX_PER_DOCUMENT = 2;

    private static final double MIN_COSINE = 0.3;
    private static final int FUSION_OFFSET = 60;
    private static final int MAX_FOLLOW_UP_LENGTH = 200;
    private static final Pattern FOLLOW_UP = Pattern.compile(
            "(?i)^\\W*(and|but|also|so|then|(what|how) about)\\b|\\b(it|its|that|this|they|them|their|those|these|one|same)\\b(?! (going|possible|true) )|\\b(elaborate|examples?|details?|more|else|why)\\W*(please\\W*)?$");

    /** Whether the question looks like a follow-up, which makes sense only with the earlier questions. */
    static boolean isFollowUp(String question) {
        return question.length() < MAX_FOLLOW_UP_LENGTH
                && FOLLOW_UP.matcher(question).find();
    }

    List<Passage> best(String question, List<String> context, Optional<float[]> vector) throws IOException {
        var scores = new HashMap<Integer, Double>();
        // Document scores lift one passage of each document, seldom the one that vectors pick, so they worsen a fusion.
        List<Integer> byWords = new WordRanking(searcher, words, vector.isEmpty())
                .best(question, context, isFollowUp(question), CANDIDATES);
        for (List<Integer> ranked :
                List.of(byWords, vector.isPresent() ? byVector(vector.get()) : List.<Integer>of())) {
            for (int rank = 0; rank < ranked.size(); rank++)
                scores.merge(ranked.get(rank), 1.0 / (FUSION_OFFSET + rank), Double::sum);
        }
        StoredFields stored = searcher.storedFields();
        var passages = new ArrayList<Passage>();
        var surplus = new ArrayList<Passage>();
        var texts = new HashSet<String>();
        var counts = new HashMap<String, Integer>();
        for (int id : scores.keySet().stream()
                .sorted(Comparator.<Integer, Double>comparing(scores::get)
                        .reversed()
                        .thenComparing(id -> id))
                .toList()) {
            var fields = stored.document(id);
            var passage = new Passage(
                    fields.get(PassageIndex.TITLE), fields.get(PassageIndex.URL), fields.get(PassageIndex.TEXT));
            if (texts.add(passage.text()))
                (counts.merge(passage.url().replaceFirst("#.*", ""), 1, Integer::sum) <= MAX_PER_DOCUMENT
                                ? passages
                                : surplus)
                        .add(passage);
            if (passages.size() == RESULTS) break;
        }
        return Stream.concat(passages.stream(), surplus.stream()).limit(RESULTS).toList();
    }

    private List<Integer> byVector(float[] vector) throws IOException {
        // Lucene's score is (1 + cosine) / 2.
        return Arrays.stream(
                        searcher.search(new KnnFloatVectorQuery(PassageIndex.VECTOR, vector, CANDIDATES), CANDIDATES)
                                .scoreDocs)
                .filter(hit -> hit.score * 2 - 1 >= MIN_COSINE)
                .map(hit -> hit.doc)
                .toList();
    }
}
