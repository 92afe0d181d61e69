package dev.holdpoint.search;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.lucene.index.MultiDocValues;
import org.apache.lucene.index.MultiTerms;
import org.apache.lucene.index.NumericDocValues;
import org.apache.lucene.index.PostingsEnum;
import org.apache.lucene.index.Term;
import org.apache.lucene.search.BooleanClause;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.BoostQuery;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreDoc;
import org.apache.lucene.search.TermQuery;
import org.apache.lucene.search.similarities.BM25Similarity;
import org.apache.lucene.util.BytesRef;

/** Ranks passages by BM25, by how much of the question they cover, and optionally by their document's BM25. */
record WordRanking(IndexSearcher searcher, Words words, boolean scoresDocuments) {
    private static final int MAX_TERMS = 48;
    private static final float TITLE_WEIGHT = 0.5f;
    /** The share of a question's words, weighted by their rarity, that makes a passage relevant. */
    private static final double MIN_COVERAGE = 0.3;
    /** Caps the required coverage for a long question at the weight of this many rare words. */
    private static final double ENOUGH_RARE_WORDS = 1.5;

    private static final int SCORED_DOCUMENTS = 200;
    /** A document repeats the words of its subject more than a passage can, so their counts saturate later. */
    private static final BM25Similarity DOCUMENT_SIMILARITY = new BM25Similarity(3, 0.75f);

    private record Hit(int passage, double score) {
        static final Comparator<Hit> BEST_FIRST =
                Comparator.comparingDouble(Hit::score).reversed().thenComparingInt(Hit::passage);
    }

    /** The weight of the terms that each passage has, and of all the terms. */
    private record Coverage(Map<Integer, Double> byPassage, double whole) {
        double of(int passage) {
            return byPassage.getOrDefault(passage, 0.0);
        }
    }

    /** The ids of at most {@code max} relevant passages, best first. */
    List<Integer> best(String question, List<String> context, boolean looksLikeFollowUp, int max) throws IOException {
        Set<String> own = words.of(question, MAX_TERMS);
        Set<String> earlier = words.of(String.join("\n", context), MAX_TERMS);
        earlier.removeAll(own);
        boolean followUp = own.isEmpty() || looksLikeFollowUp;
        float earlierWeight = followUp ? 0.8f : own.size() <= 2 ? 0.4f : 0.1f;
        var weights = new LinkedHashMap<String, Float>();
        own.forEach(term -> weights.put(term, Words.weight(term)));
        earlier.forEach(term -> weights.put(term, Words.weight(term) * earlierWeight));

        List<ScoreDoc> found = List.of(searcher.search(
                        query(weights, Map.of(PassageIndex.WORDS, 1f, PassageIndex.TITLE, TITLE_WEIGHT)), max)
                .scoreDocs);
        List<Integer> ascending = found.stream().map(hit -> hit.doc).sorted().toList();
        Coverage ofOwn = coverage(own, ascending);
        Coverage ofEarlier = coverage(earlier, ascending);
        var hits = new ArrayList<Hit>();
        for (ScoreDoc hit : found) {
            if (isEnough(ofOwn, hit.doc) || (followUp && isEnough(ofEarlier, hit.doc))) {
                double share = (ofOwn.of(hit.doc) + ofEarlier.of(hit.doc) * earlierWeight)
                        / (ofOwn.whole() + ofEarlier.whole() * earlierWeight);
                hits.add(new Hit(hit.doc, hit.score * Math.sqrt(share)));
            }
        }
        List<Hit> scored = scoresDocuments ? withDocumentScores(hits, weights) : hits;
        return scored.stream().sorted(Hit.BEST_FIRST).map(Hit::passage).toList();
    }

    private static Query query(Map<String, Float> terms, Map<String, Float> fields) {
        var query = new BooleanQuery.Builder();
        terms.forEach((term, weight) -> fields.forEach((field, fieldWeight) -> query.add(
                new BoostQuery(new TermQuery(new Term(field, term)), weight * fieldWeight),
                BooleanClause.Occur.SHOULD)));
        return query.build();
    }

    /** Only a document's best passage gains its score, or one long document would crowd out the rest. */
    private List<Hit> withDocumentScores(List<Hit> hits, Map<String, Float> terms) throws IOException {
        var documents = new IndexSearcher(searcher.getIndexReader());
        documents.setSimilarity(DOCUMENT_SIMILARITY);
        var unclaimed = new HashMap<Integer, Float>();
        for (ScoreDoc first :
                documents.search(query(terms, Map.of(PassageIndex.DOCUMENT_WORDS, 1f)), SCORED_DOCUMENTS).scoreDocs)
            unclaimed.put(first.doc, first.score);
        var scored = new ArrayList<Hit>();
        for (Hit hit : hits.stream().sorted(Hit.BEST_FIRST).toList()) {
            Float score = unclaimed.remove(firstOfDocument(hit.passage()));
            scored.add(score == null ? hit : new Hit(hit.passage(), hit.score() + score));
        }
        return scored;
    }

    /** A document's passages are added as one block, whose ids Lucene keeps consecutive. */
    private int firstOfDocument(int passage) throws IOException {
        NumericDocValues positions = MultiDocValues.getNumericValues(searcher.getIndexReader(), PassageIndex.POSITION);
        positions.advanceExact(passage);
        return passage - (int) positions.longValue();
    }

    /** BM25 only ranks, so even its best match may be irrelevant. */
    private boolean isEnough(Coverage coverage, int passage) {
        double covered = coverage.of(passage);
        return covered > 0 && covered >= Math.min(coverage.whole() * MIN_COVERAGE, ENOUGH_RARE_WORDS * rarity(1));
    }

    private Coverage coverage(Set<String> terms, List<Integer> ascending) throws IOException {
        var covered = new HashMap<Integer, Double>();
        double whole = 0;
        for (String term : terms) {
            int frequency = searcher.getIndexReader().docFreq(new Term(PassageIndex.WORDS, term));
            double weight = rarity(frequency) * Words.weight(term) * (frequency == 0 ? Words.weightIfUnknown(term) : 1);
            whole += weight;
            PostingsEnum holders = MultiTerms.getTermPostingsEnum(
                    searcher.getIndexReader(), PassageIndex.WORDS, new BytesRef(term), PostingsEnum.NONE);
            if (holders == null) continue;
            for (int id : ascending) {
                if ((holders.docID() < id ? holders.advance(id) : holders.docID()) == id)
                    covered.merge(id, weight, Double::sum);
            }
        }
        return new Coverage(covered, whole);
    }

    /** A term's inverse document frequency. A term in no passage counts as being in one. */
    private double rarity(int holders) {
        return Math.log(1 + (searcher.getIndexReader().maxDoc() + 1.0) / Math.max(1, holders));
    }
}
