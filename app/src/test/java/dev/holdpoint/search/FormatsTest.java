package dev.holdpoint.search;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdpoint.api.Passage;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FormatsTest {
    private final List<String> omitted = new ArrayList<>();

    private List<Passage> read(String name, byte[] bytes) throws IOException {
        return Document.of(name, name, Document.Format.ofName(name).orElseThrow(), bytes, Optional.empty())
                .passages(omitted::add);
    }

    private List<Passage> read(String name, String text) throws IOException {
        return read(name, text.getBytes(UTF_8));
    }

    private static byte[] zip(Map<String, String> parts) throws IOException {
        var bytes = new ByteArrayOutputStream();
        try (var zip = new ZipOutputStream(bytes)) {
            for (var part : parts.entrySet()) {
                zip.putNextEntry(new ZipEntry(part.getKey()));
                zip.write(part.getValue().getBytes(UTF_8));
            }
        }
        return bytes.toByteArray();
    }

    @Test
    void aWordFileKeepsItsHeadingsListsAndTables() throws IOException {
        String item =
                "<w:p><w:pPr><w:numPr><w:ilvl w:val='0'/><w:numId w:val='4'/></w:numPr></w:pPr><w:r><w:t>%s</w:t></w:r></w:p>";
        String row =
                "<w:tr><w:tc><w:p><w:r><w:t>%s</w:t></w:r></w:p></w:tc><w:tc><w:p><w:r><w:t>%s</w:t></w:r></w:p></w:tc></w:tr>";
        byte[] file = zip(Map.of(
                "word/styles.xml",
                "<w:styles><w:style w:styleId='berschrift1'><w:name w:val='heading 1'/></w:style></w:styles>",
                "word/numbering.xml",
                "<w:numbering><w:abstractNum w:abstractNumId='2'><w:lvl w:ilvl='0'><w:numFmt w:val='decimal'/></w:lvl></w:abstractNum><w:num w:numId='4'><w:abstractNumId w:val='2'/></w:num></w:numbering>",
                "word/document.xml",
                "<w:document><w:body><w:p><w:pPr><w:pStyle w:val='berschrift1'/></w:pPr><w:r><w:t>Lea</w:t></w:r><w:r><w:t>ve</w:t></w:r></w:p>"
                        + "<w:p><w:del><w:r><w:delText>Never</w:delText></w:r></w:del><w:ins><w:r><w:t>Do this:</w:t></w:r></w:ins></w:p>"
                        + item.formatted("Ask") + item.formatted("Go") + "<w:tbl>" + row.formatted("Years", "Days")
                        + row.formatted("5", "30")
                        + "</w:tbl></w:body></w:document>"));
        assertThat(read("a.docx", file))
                .containsExactly(new Passage(
                        "a.docx › Leave",
                        "a.docx",
                        "Do this:\n\n1. Ask\n\n2. Go\n\n| Years | Days |\n|---|---|\n| 5 | 30 |"));
    }

    @Test
    void aWordFileIsBoundedAndReadsNoOtherFile(@TempDir Path folder) throws IOException {
        Path other = Files.writeString(folder.resolve("other.txt"), "private");
        String xml = "<!DOCTYPE d [<!ENTITY x SYSTEM '" + other.toUri()
                + "'>]><w:document><w:p><w:t>Hello &x;</w:t></w:p></w:document>";
        assertThat(read("a.docx", zip(Map.of("word/document.xml", xml))).toString())
                .contains("Hello")
                .doesNotContain("private");
        assertThatThrownBy(() -> read("a.docx", zip(Map.of("word/document.xml", " ".repeat(21 << 20)))))
                .hasMessageContaining("over 20 MB");
        assertThatThrownBy(() -> read("a.docx", Arrays.copyOf(zip(Map.of("word/document.xml", xml)), 60)))
                .hasMessageContaining("damaged");
        assertThatThrownBy(() -> read("a.docx", "No zip")).hasMessageContaining("password");
    }

    @Test
    void mdxComponentsKeepTheirTitlesAndLoseTheirScripts() throws IOException {
        assertThat(read("a.mdx", """
                import { Steps } from '@site/steps';

                # Help
                <AccordionGroup>
                  <Accordion icon={<Icon size={2} />}
                      title="Can I pause?">
                    Yes, with `<Pause />`.
                  </Accordion>
                </AccordionGroup>
                {/* unfinished */}
                <Step title={"Install"}>
                    ```js
                    import x from 'y';
                    ```
                </Step>
                """))
                .containsExactly(
                        new Passage("Help › Can I pause?", "a.mdx#help", "Yes, with `<Pause />`."),
                        new Passage("Help", "a.mdx#help", "Install\n\n```\nimport x from 'y';\n```"));
    }

    @Test
    void admonitionsAreTextUnlessTheyAreInCode() throws IOException {
        assertThat(read("a.md", """
                !!! note "Mind this"
                    It is **hot**.

                    ???+ tip

                        Wear gloves.
                After.
                ```
                !!! note
                    Kept
                ```
                """).getFirst().text())
                .isEqualTo(
                        "Note: Mind this\n\nIt is hot.\n\nTip:\n\nWear gloves.\n\nAfter.\n\n```\n!!! note\n    Kept\n```");
    }

    @Test
    void blocksBetweenColonsAreReadAsText() throws IOException {
        assertThat(read("a.mdx", ":::tip[Quick]\nRestart.\n:::\n::: warning Hot\nWait.\n:::\n\n::: my.module\n")
                        .getFirst()
                        .text())
                .isEqualTo("Tip: Quick\n\nRestart.\n\nWarning: Hot\n\nWait.\n\n::: my.module");
    }

    @Test
    void aHeadingNeedsNoSpaceInMkDocsAlone() {
        String page = "##Setup\n```\n#include\n```\n";

        assertThat(Admonitions.unwrapped(page, true)).isEqualTo("## Setup\n```\n#include\n```\n");
        assertThat(Admonitions.unwrapped(page, false)).isEqualTo(page);
    }

    @Test
    void asciiDocKeepsItsSectionsListingsAndTables() throws IOException {
        assertThat(read("a.adoc", """
                = Gateway
                :product: Gate

                == Time-outs & {product}
                // A comment
                [source,yaml]
                ----
                == no heading

                wait: 30s
                ----
                include::more.adoc[]

                [#own]
                === Limits
                [cols="1,2"]
                |===
                |Name |Value

                |size
                |5 MB
                |===

                == Time-outs & Gate
                See https://x.test[the site].
                """))
                .containsExactly(
                        new Passage(
                                "Gateway › Time-outs & Gate",
                                "a.adoc#_time_outs_gate",
                                "```\n== no heading\n\nwait: 30s\n```"),
                        new Passage(
                                "Gateway › Time-outs & Gate › Limits",
                                "a.adoc#own",
                                "| Name | Value |\n|---|---|\n| size | 5 MB |"),
                        new Passage(
                                "Gateway › Time-outs & Gate",
                                "a.adoc#_time_outs_gate_2",
                                "See the site (https://x.test)."));
        assertThat(read("a.adoc", "Limits\n------\nNone."))
                .containsExactly(new Passage("a.adoc › Limits", "a.adoc#_limits", "None."));
        assertThat(omitted).containsExactly("include::more.adoc[]");
    }

    @Test
    void reStructuredTextTakesItsLevelsFromTheOrderOfItsUnderlines() throws IOException {
        assertThat(read("a.rst", """
                #######
                Backups
                #######

                1. Café & ``cron``
                ==================

                .. note:: See :ref:`the plan <plan>`.

                .. a comment

                Run::

                    Title
                    -----

                .. _again:

                Backups
                *******

                .. code-block:: sh
                   :linenos:

                   dump --all
                """))
                .containsExactly(
                        new Passage(
                                "Backups › 1. Café & cron",
                                "a.rst#cafe-cron",
                                "note: See the plan.\n\nRun:\n\n```\nTitle\n-----\n```"),
                        new Passage("Backups › 1. Café & cron", "a.rst#again", "```\ndump --all\n```"));
    }
}
