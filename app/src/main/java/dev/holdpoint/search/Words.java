package dev.holdpoint.search;

import java.io.IOException;
import java.text.Normalizer;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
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

    /** Stop words in Chinese, simplified and traditional. They are cut from a question, because no space sets them apart. */
    private static final Pattern CHINESE_ASKING = Pattern.compile(
            "[你您]好|[请請][问問]|[谢謝]{2}|麻[烦煩][你您]?|(?:告[诉訴]|[帮幫])我|我?想(?:知道|了解|[问問]|要)|我[们們]|[你您][们們]|[应應][该該]"
                    + "|怎[么麼][样樣办辦]?|怎[样樣]|如何|[为為]?什[么麼]|是否|是不是|能不能|可不可以|有[没沒]有|可以|一下|哪[里裡些个個儿]|多少");

    /**
     * The stems of function words and light verbs. Their rarity in a manual overstates what they say in a question. They are
     * no stop words, because {@code GET} or {@code make} may be the subject.
     */
    private static final Set<String> WEAK_TERMS = Set.of(
            ("abov after again against all anybodi anyon anyth becaus befor below between both come down dure each els even ever"
                            + " everyon everyth few find further get go got happen here just keep kind know let look made make mani mean"
                            + " most need nobodi noth off onc onli other out over own put realli same say see sever somebodi someon someth"
                            + " still take thing through too tri turn under until up use veri whenev whether while")
                    .split(" ", -1));

    private static final float WEAK_TERM_WEIGHT = 0.4f;

    /** Chinese particles and pronouns, and the script of Japanese endings. */
    private static final Pattern GRAMMAR = Pattern.compile("[的了吗嗎呢吧啊我你您是在和把\\p{IsHiragana}]");

    private static final Pattern CJK = Pattern.compile("[\\p{IsHan}\\p{IsHiragana}\\p{IsKatakana}\\p{IsHangul}ー]+");
    /** A word of two characters yields two pairs, and at most one of them is a word that a passage could have had. */
    private static final double UNKNOWN_PAIR_WEIGHT = 0.3;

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

    /** How much a term counts in a question. */
    static float weight(String term) {
        return WEAK_TERMS.contains(term) ? WEAK_TERM_WEIGHT : 1;
    }

    /** How much it counts against a passage that no passage has this term. Most such pairs of CJK characters span two words. */
    static double weightIfUnknown(String term) {
        if (!CJK.matcher(term).matches()) return 1;
        return GRAMMAR.matcher(term).find() ? 0 : UNKNOWN_PAIR_WEIGHT;
    }

    /** The first {@code max} distinct terms of a question. */
    Set<String> of(String text, int max) throws IOException {
        var terms = new LinkedHashSet<String>();
        try (TokenStream stream =
                tokenStream("", CHINESE_ASKING.matcher(composed(text)).replaceAll(" "))) {
            CharTermAttribute term = stream.addAttribute(CharTermAttribute.class);
            stream.reset();
            while (terms.size() < max && stream.incrementToken()) terms.add(term.toString());
            stream.end();
        }
        return terms;
    }
}
