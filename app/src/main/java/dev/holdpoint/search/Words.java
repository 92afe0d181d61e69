package dev.holdpoint.search;

import java.io.IOException;
import java.text.Normalizer;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.apache.lucene.analysis.Analyzer;
import org.apache.lucene.analysis.CharArraySet;
import org.apache.lucene.analysis.LowerCaseFilter;
import org.apache.lucene.analysis.StopFilter;
import org.apache.lucene.analysis.TokenStream;
import org.apache.lucene.analysis.cjk.CJKBigramFilter;
import org.apache.lucene.analysis.core.FlattenGraphFilter;
import org.apache.lucene.analysis.en.EnglishPossessiveFilter;
import org.apache.lucene.analysis.miscellaneous.ASCIIFoldingFilter;
import org.apache.lucene.analysis.miscellaneous.WordDelimiterGraphFilter;
import org.apache.lucene.analysis.snowball.SnowballFilter;
import org.apache.lucene.analysis.standard.StandardTokenizer;
import org.apache.lucene.analysis.tokenattributes.CharTermAttribute;
import org.tartarus.snowball.ext.EnglishStemmer;

/** Splits text into search terms, folded and stemmed. {@code max_wal_size} matches whole or by its parts. */
final class Words extends Analyzer {
    /** The usual stop words, plus the words that only make a sentence a question. */
    private static final CharArraySet STOP_WORDS = CharArraySet.unmodifiableSet(new CharArraySet(
            List.of(("a about also am an and any are as at be been but by can could did do does"
                            + " elaborate give explain for from had has have hello hi how i i'm if in into is it its me more much my no not of on or our please should so some such tell than thanks"
                            + " that the their them then there these they this those to us want was way we were what when where which who why will with would you your")
                    .split(" ", -1)),
            false));

    private static final int SPLITTING = WordDelimiterGraphFilter.GENERATE_WORD_PARTS
            | WordDelimiterGraphFilter.GENERATE_NUMBER_PARTS
            | WordDelimiterGraphFilter.SPLIT_ON_CASE_CHANGE
            | WordDelimiterGraphFilter.PRESERVE_ORIGINAL;

    @Override
    protected TokenStreamComponents createComponents(String field) {
        var source = new StandardTokenizer();
        TokenStream terms = new EnglishPossessiveFilter(new CJKBigramFilter(source));
        terms = new FlattenGraphFilter(new WordDelimiterGraphFilter(new ASCIIFoldingFilter(terms), SPLITTING, null));
        terms = new StopFilter(new LowerCaseFilter(terms), STOP_WORDS);
        return new TokenStreamComponents(source, new SnowballFilter(terms, new EnglishStemmer()));
    }

    /** Normalizes to NFKC, because macOS writes accents as separate characters and PDFs contain ligatures. */
    static String composed(String text) {
        return Normalizer.normalize(text, Normalizer.Form.NFKC);
    }

    /** The first {@code max} distinct terms of the text. */
    Set<String> of(String text, int max) throws IOException {
        var terms = new LinkedHashSet<String>();
        try (TokenStream stream = tokenStream("", composed(text))) {
            CharTermAttribute term = stream.addAttribute(CharTermAttribute.class);
            stream.reset();
            while (terms.size() < max && stream.incrementToken()) terms.add(term.toString());
            stream.end();
        }
        return terms;
    }
}
