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
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.lucene.index.IndexReader;
import org.apache.lucene.index.MultiTerms;
import org.apache.lucene.index.PostingsEnum;
import org.apache.lucene.index.StoredFields;
import org.apache.lucene.index.Term;
import org.apache.lucene.search.BooleanClause;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.BoostQuery;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.KnnFloatVectorQuery;
import org.apache.lucene.search.TermQuery;
import org.apache.lucene.util.BytesRef;

/** Picks the passages for one question: by BM25, fused by reciprocal rank with the nearest vectors. */
record Ranking(IndexSearcher searcher, Words words) {
    private static final int RESULTS = 6;
    private static final int CANDIDATES = 40;
    /** Passages beyond this many from one document rank after those of other documents. */
    private static final int MAX_PER_DOCUMENT = 2;

    private static final int MAX_TERMS = 48;
    private static final float TITLE_WEIGHT = 0.5f;
    /** The share of a question's words, weighted by their rarity, that makes a passage relevant. */
    private static final double MIN_COVERAGE = 0.3;
    /** Caps the required coverage for a long question at the weight of this many rare words. */
    private static final double ENOUGH_RARE_WORDS = 1.5;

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
        for (List<Integer> ranked :
                List.of(byWords(question, context), vector.isPresent() ? byVector(vector.get()) : List.<Integer>of())) {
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

    private List<Integer> byWords(String question, List<String> context) throws IOException {
        Set<String> own = words.of(question, MAX_TERMS);
        Set<String> earlier = words.of(String.join("\n", context), MAX_TERMS);
        earlier.removeAll(own);
        boolean followUp = own.isEmpty() || isFollowUp(question);
        var query = new BooleanQuery.Builder();
        own.forEach(term -> add(query, term, 1));
        earlier.forEach(term -> add(query, term, followUp ? 0.8f : own.size() <= 2 ? 0.4f : 0.1f));
        List<Integer> found = Arrays.stream(searcher.search(query.build(), CANDIDATES).scoreDocs)
                .map(hit -> hit.doc)
                .toList();
        Set<Integer> relevant = covering(own, found);
        if (followUp) relevant.addAll(covering(earlier, found));
        return found.stream().filter(relevant::contains).toList();
    }

    private static void add(BooleanQuery.Builder query, String term, float weight) {
        query.add(
                new BoostQuery(new TermQuery(new Term(PassageIndex.WORDS, term)), weight), BooleanClause.Occur.SHOULD);
        query.add(
                new BoostQuery(new TermQuery(new Term(PassageIndex.TITLE, term)), weight * TITLE_WEIGHT),
                BooleanClause.Occur.SHOULD);
    }

    /** Keeps the candidates that cover enough terms. BM25 only ranks, so even its best match may be irrelevant. */
    private Set<Integer> covering(Set<String> terms, List<Integer> candidates) throws IOException {
        IndexReader reader = searcher.getIndexReader();
        List<Integer> ascending = candidates.stream().sorted().toList();
        var covered = new HashMap<Integer, Double>();
        double whole = 0;
        for (String term : terms) {
            int frequency = reader.docFreq(new Term(PassageIndex.WORDS, term));
            double weight = rarity(frequency) * (frequency == 0 ? Words.weightIfUnknown(term) : 1);
            whole += weight;
            PostingsEnum holders =
                    MultiTerms.getTermPostingsEnum(reader, PassageIndex.WORDS, new BytesRef(term), PostingsEnum.NONE);
            if (holders == null) continue;
            for (int id : ascending) {
                if ((holders.docID() < id ? holders.advance(id) : holders.docID()) == id)
                    covered.merge(id, weight, Double::sum);
            }
        }
        double needed = Math.min(whole * MIN_COVERAGE, ENOUGH_RARE_WORDS * rarity(1));
        covered.values().removeIf(weight -> weight < needed);
        return new HashSet<>(covered.keySet());
    }

    /** A term's inverse document frequency. A term in no passage counts as being in one. */
    private double rarity(int holders) {
        return Math.log(1 + (searcher.getIndexReader().maxDoc() + 1.0) / Math.max(1, holders));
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
