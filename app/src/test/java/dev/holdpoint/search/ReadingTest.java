package dev.holdpoint.search;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdpoint.api.Passage;
import dev.holdpoint.config.TextFiles;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.pdfbox.pdmodel.PDDocument;
import org.apache.pdfbox.pdmodel.PDPage;
import org.apache.pdfbox.pdmodel.PDPageContentStream;
import org.apache.pdfbox.pdmodel.font.PDType1Font;
import org.apache.pdfbox.pdmodel.font.Standard14Fonts;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ReadingTest {
    private static final String GUIDE = """
            ---
            title: "The guide"
            ---
            Intro.

            ## Café set-up
            ```sh
            # not a heading
            ```
            ## Café set-up
            Twice.
            ### Deep {#own}
            | a | b |
            |---|---|
            | 1 | 2 |
            """;

    private static List<Passage> read(String name, byte[] bytes) throws IOException {
        return Document.of(name, name, Document.Format.ofName(name).orElseThrow(), bytes, Optional.empty())
                .passages(_ -> {});
    }

    @ParameterizedTest
    @CsvSource({"UTF-8,false", "UTF-8,true", "UTF-16LE,true", "UTF-16BE,true", "UTF-32LE,true", "windows-1252,false"})
    void markdownIsSplitByHeadingInAnyEncoding(Charset charset, boolean marked) throws IOException {
        assertThat(read("Guide.MD", ((marked ? "\uFEFF" : "") + GUIDE.replace("\n", "\r\n")).getBytes(charset)))
                .containsExactly(
                        new Passage("The guide", "Guide.MD", "Intro."),
                        new Passage(
                                "The guide › Café set-up", "Guide.MD#caf%C3%A9-set-up", "```\n# not a heading\n```"),
                        new Passage("The guide › Café set-up", "Guide.MD#caf%C3%A9-set-up-1", "Twice."),
                        new Passage(
                                "The guide › Café set-up › Deep", "Guide.MD#own", "| a | b |\n|---|---|\n| 1 | 2 |"));
    }

    @ParameterizedTest
    @CsvSource({
        "windows-1250,Hasło i połączenie",
        "windows-1251,Чтобы перезапустить сервер откройте настройки и нажмите кнопку внизу страницы",
        "Shift_JIS,サーバーを再起動するには、設定を開いてください。そのあとでボタンを押します。"
    })
    void aDeclaredEncodingIsUsedUnlessTheTextIsUtf8(Charset charset, String text) throws IOException {
        assertThat(TextFiles.decode(text.getBytes(charset), Optional.of(charset.name())))
                .isEqualTo(text);
        assertThat(TextFiles.decode(text.getBytes(UTF_8), Optional.of(charset.name())))
                .isEqualTo(text);
        assertThat(read("a.html", ("<meta charset=" + charset + "><p>" + text).getBytes(charset))
                        .getFirst()
                        .text())
                .isEqualTo(text);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "é", "KEY=café", "20 € – “ça va”", "Grüße"})
    void shortTextReadsAlikeInUtf8AndWindows1252(String text) {
        for (Charset charset : List.of(UTF_8, Charset.forName("windows-1252")))
            assertThat(TextFiles.decode(text.getBytes(charset), Optional.of("ISO-8859-1")))
                    .isEqualTo(text);
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-16LE", "UTF-32BE"})
    void aWideEncodingWithNoMarkIsReportedAndNotIndexed(Charset charset) {
        assertThatThrownBy(() -> read("a.md", GUIDE.getBytes(charset))).hasMessageContaining("save it as UTF-8");
    }

    @Test
    void htmlLosesItsChromeAndKeepsItsAnchors() throws IOException {
        assertThat(read("a.html", """
                        <title>Site</title><nav>Menu</nav><main><h1>Page</h1><script>x()</script><p>Top <b>text</b></p>
                        <section id="outer"><h2>A<a class="headerlink" href="#outer">¶</a></h2><p>One</p></section>
                        <h2><a name="old"></a>B</h2>Two<dl><dt id="flag">--flag</dt><dd>Three</dd></dl></main><footer>Legal</footer>""".getBytes(UTF_8)))
                .containsExactly(
                        new Passage("Page", "a.html", "Top text"),
                        new Passage("Page › A", "a.html#outer", "One"),
                        new Passage("Page › B", "a.html#old", "Two"),
                        new Passage("Page › B › --flag", "a.html#flag", "Three"));
    }

    @Test
    void noTextIsLostToMarkupThatOnlyLooksLikeIt() throws IOException {
        String markdown =
                "---\nNote: a rule\n\nThen prose.\n\n---\nPut a <script> tag or a List<String> [here](https://x.test/get).\n\n1. Open\n2. Close\n\n## Parking is free";
        assertThat(read("a.md", markdown.getBytes(UTF_8)).toString())
                .contains(
                        "Then prose.",
                        "<script> tag or a List<String> here (https://x.test/get)",
                        "2. Close",
                        "text=Parking is free");
        assertThat(read(
                                "a.html",
                                "<div class=index><h2><button>Reset?</button></h2><p hidden>Hold it down for a while.</p><article>Teaser</article></div>"
                                        .getBytes(UTF_8))
                        .toString())
                .contains("Reset?", "Hold it down");
        assertThat(read("a.adoc", "== Один два\nтри четыре".getBytes(StandardCharsets.UTF_16)))
                .containsExactly(
                        new Passage("a.adoc › Один два", "a.adoc#" + Outline.escaped("_один_два"), "три четыре"));
    }

    @Test
    void aLongSectionIsCutAndLosesNoWord() throws IOException {
        String text = IntStream.range(0, 2_000).mapToObj(i -> "w" + i).collect(Collectors.joining(" "));
        List<Passage> passages = read("a.txt", ("Notes\n=====\n" + text).getBytes(UTF_8));
        assertThat(passages)
                .allMatch(passage ->
                        passage.title().equals("Notes") && passage.text().length() <= Outline.MAX_PASSAGE_LENGTH);
        assertThat(passages.stream().map(Passage::text).collect(Collectors.joining(" ")))
                .isEqualTo(text);
    }

    @Test
    void aPdfIsCitedByItsPage() throws IOException {
        var bytes = new ByteArrayOutputStream();
        try (var pdf = new PDDocument()) {
            pdf.addPage(new PDPage());
            pdf.addPage(new PDPage());
            try (var page = new PDPageContentStream(pdf, pdf.getPage(1))) {
                page.beginText();
                page.setFont(new PDType1Font(Standard14Fonts.FontName.HELVETICA), 12);
                page.showText("Descale it monthly.");
                page.endText();
            }
            pdf.getDocumentInformation().setTitle("untitled");
            pdf.save(bytes);
        }
        assertThat(read("kettle.pdf", bytes.toByteArray()))
                .containsExactly(new Passage("kettle.pdf › Page 2", "kettle.pdf#page=2", "Descale it monthly."));
    }
}
