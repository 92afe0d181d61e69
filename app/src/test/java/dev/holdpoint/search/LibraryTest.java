package dev.holdpoint.search;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import dev.holdpoint.api.Library;
import dev.holdpoint.api.Passage;
import dev.holdpoint.azure.Tokens;
import dev.holdpoint.config.DocsSettings;
import dev.holdpoint.config.Environment;
import dev.holdpoint.json.Digests;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Loopback;
import dev.holdpoint.rig.MovedClock;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class LibraryTest {
    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    private final Path docs = rig.folder();
    private final MovedClock clock = new MovedClock();
    private final List<String> embedded = new CopyOnWriteArrayList<>();
    private final List<String> fetched = new CopyOnWriteArrayList<>();
    private volatile int embeddingStatus = 200;
    private volatile int maxEmbeddedLength = Integer.MAX_VALUE;

    private Library open(Object source) {
        var environment =
                new Environment(rig.set("HOLDPOINT_DOCS", source.toString()).settings());
        Library library = new Libraries(DocsSettings.read(environment), new Tokens(() -> null, clock), clock).docs();
        rig.own(library::stop);
        return library;
    }

    private void write(String name, String text) throws IOException {
        Files.createDirectories(docs.resolve(name).getParent());
        Files.writeString(docs.resolve(name), text);
    }

    private static List<String> urls(Library library, String question, String... context) throws InterruptedException {
        return library.search(question, List.of(context)).passages().stream()
                .map(Passage::url)
                .toList();
    }

    /** A text about cars or automobiles points one way, and any other text another. */
    private void embedAtLoopback() {
        Loopback provider = rig.own(new Loopback(exchange -> {
            ArrayNode data = Json.array();
            boolean refused = false;
            for (JsonNode text : Json.parse(new String(exchange.getRequestBody().readAllBytes(), UTF_8))
                    .orElseThrow()
                    .get("input")) {
                embedded.add(text.asText());
                refused |= text.asText().length() > maxEmbeddedLength;
                var vector = new float[1_536];
                vector[
                        text.asText().matches("(?s).*(car|automobile).*")
                                ? 0
                                : 1 + Math.floorMod(text.hashCode(), 1_500)] = 1;
                data.add(Json.object().put("index", data.size()).set("embedding", Json.tree(vector)));
            }
            exchange.sendResponseHeaders(refused ? 500 : embeddingStatus, 0);
            exchange.getResponseBody()
                    .write(Json.bytes(
                            refused
                                    ? Map.of("error", Map.of("message", "input is too large to process"))
                                    : Map.of("data", data)));
            exchange.close();
        }));
        rig.set("OPENAI_BASE_URL", provider.url()).set("HOLDPOINT_EMBEDDING_MODEL", "vectors");
    }

    @Test
    void wordsAreStemmedAndFoldedAndWhatIsNotThereIsNotFound() throws Exception {
        write("menu/Our café.md", "# Crème brûlée\nThe desserts are baked daily. Set MAX_OVEN_HEAT.");
        write("hours.txt", "We open daily at nine.");
        write("broken.pdf", "not a PDF");
        write(".git/hidden.md", "desserts");
        Library library = open(docs);
        for (String question :
                List.of("CREME brulee", "cre\u0300me", "Who is baking a dessert?", "oven heat", "title:(oven* AND"))
            assertThat(urls(library, question))
                    .as(question)
                    .containsExactly("menu/Our%20caf%C3%A9.md#cr%C3%A8me-br%C3%BBl%C3%A9e");
        assertThat(urls(library, "Is there a daily flight from Paris to Oslo?")).isEmpty();
        assertThat(urls(library, "?")).isEmpty();
    }

    @Test
    void ofTwoEqualPassagesTheOneWhoseDocumentIsOnTheSubjectComesFirst() throws Exception {
        write("a.md", "# One\nPaint the fence.\n# Two\nDescale the kettle monthly.");
        write("b.md", "# One\nA kettle boils.\n# Two\nDescale the kettle weekly.");
        assertThat(urls(open(docs), "descale kettle")).startsWith("b.md#two", "a.md#two");
    }

    @Test
    void aLightVerbCountsForLittleInAQuestionButCanBeItsSubject() throws Exception {
        write("a.md", "Send GET.");
        write("b.md", "Refunds are paid within five working days.");
        Library library = open(docs);
        assertThat(urls(library, "How do I get a refund?")).containsExactly("b.md");
        assertThat(urls(library, "What is GET?")).containsExactly("a.md");
    }

    @Test
    void aFollowUpLeansOnItsContextAndANewSubjectDoesNot() throws Exception {
        write("kettle.md", "The kettle has a warranty of two years.");
        write("toaster.md", "The toaster has a warranty of five years.");
        Library library = open(docs);
        assertThat(urls(library, "And the warranty?", "Tell me about the toaster")
                        .getFirst())
                .isEqualTo("toaster.md");
        assertThat(urls(library, "How long does it last?", "Tell me about the kettle"))
                .containsExactly("kettle.md");
        assertThat(urls(library, "Can you give an example?", "Tell me about the kettle"))
                .containsExactly("kettle.md");
        assertThat(urls(library, "Who won the cup?", "Tell me about the kettle"))
                .isEmpty();
    }

    @Test
    void aBaseUrlCanNamePagesAsASiteGeneratorDoes() throws Exception {
        write("guide/index.md", "alpha");
        write("guide/more.md", "beta");
        rig.set("HOLDPOINT_DOCS_BASE_URL", "https://docs.test/v1/{page}/");
        assertThat(urls(open(docs), "alpha beta"))
                .containsExactlyInAnyOrder("https://docs.test/v1/guide/", "https://docs.test/v1/guide/more/");
    }

    @Test
    void vectorsFindWhatWordsMissAndOnlyWhatChangedIsDoneAgain() throws Exception {
        embedAtLoopback();
        write("a.md", "Park the automobile outside.");
        write("b.md", "Old words.");
        write("c.md", "Doomed page.");
        Library first = open(docs);
        assertThat(urls(first, "car")).containsExactly("a.md");
        first.stop();
        embedded.clear();
        write("a.md", "Park the automobile outside.");
        write("b.md", "Fresh words.");
        Files.delete(docs.resolve("c.md"));
        Library second = open(docs);
        assertThat(urls(second, "car")).containsExactly("a.md");
        assertThat(embedded).containsExactly("b.md\nFresh words.", "car");
        assertThat(urls(second, "doomed old")).isEmpty();
        write("d.md", "Latecomer.");
        clock.advance(Duration.ofMinutes(1));
        Wait.until(() -> urls(second, "latecomer").contains("d.md"));
    }

    @Test
    void wordsServeWhileTheEmbeddingModelFailsAndVectorsFollow() throws Exception {
        embedAtLoopback();
        embeddingStatus = 404;
        write("a.md", "Park the automobile outside.");
        Library library = open(docs);
        assertThat(urls(library, "parking")).containsExactly("a.md");
        embeddingStatus = 200;
        clock.advance(Duration.ofMinutes(2));
        Wait.until(() -> urls(library, "car").contains("a.md"));
    }

    @Test
    void aPassageThatIsTooLongToEmbedCostsOnlyItselfAndIsTriedAgainAfterARestart() throws Exception {
        embedAtLoopback();
        maxEmbeddedLength = 100;
        write("a.md", "# Short\nPark the automobile outside.\n# Long\n" + "Wash the automobile. ".repeat(10));
        Library first = open(docs);
        assertThat(urls(first, "car")).containsExactly("a.md#short");
        assertThat(urls(first, "washing")).contains("a.md#long");

        embedded.clear();
        write("b.md", "Latecomer.");
        clock.advance(Duration.ofMinutes(1));
        Wait.until(() -> urls(first, "latecomer").contains("b.md"));
        assertThat(embedded).noneMatch(text -> text.contains("automobile"));

        first.stop();
        maxEmbeddedLength = 1_000;
        assertThat(urls(open(docs), "car")).contains("a.md#short", "a.md#long");
    }

    @Test
    void aDamagedOrLockedIndexIsMadeAgain() throws Exception {
        write("a.md", "alpha");
        Library first = open(docs);
        assertThat(urls(first, "alpha")).isEqualTo(urls(open(docs), "alpha")).hasSize(1);
        first.stop();
        try (Stream<Path> files = Files.walk(rig.dataFolder().resolve("search"))) {
            for (Path file : files.filter(Files::isRegularFile).toList())
                Files.writeString(file, file.endsWith("write.lock") ? "" : "damaged");
        }
        assertThat(urls(open(docs), "alpha")).hasSize(1);
    }

    @Test
    void aQuestionWaitsForTheFirstIndexingUpToABound() throws Exception {
        var release = new CountDownLatch(1);
        Loopback slow = rig.own(new Loopback(exchange -> {
            Wait.until(() -> release.getCount() == 0);
            exchange.sendResponseHeaders(404, -1);
        }));
        var library = new IndexedLibrary(
                List.of(new Site(URI.create(slow.url()), 1, Duration.ofHours(6))),
                rig.folder(),
                Optional.empty(),
                new IndexedLibrary.Timing(clock, true, Duration.ZERO));
        rig.own(library::stop);
        library.start();
        assertThat(library.search("alpha", List.of()).partial()).isTrue();
        release.countDown();
        Wait.until(() -> !library.search("alpha", List.of()).partial());
    }

    private String site(Map<String, String> pages) {
        return rig.own(new Loopback(exchange -> {
                    String path = exchange.getRequestURI().toString();
                    fetched.add(path);
                    String page = path.startsWith("/next")
                            ? "<a href='/next" + fetched.size() + "'>more</a>"
                            : pages.getOrDefault(path, "404");
                    page = page.replace(
                            "HERE", "http://" + exchange.getRequestHeaders().getFirst("Host"));
                    if (page.startsWith("-> ")) exchange.getResponseHeaders().add("Location", page.substring(3));
                    exchange.getResponseHeaders()
                            .add("Content-Type", path.endsWith(".txt") ? "text/plain" : "text/html");
                    exchange.sendResponseHeaders(
                            page.startsWith("-> ") ? 302 : page.matches("\\d+") ? Integer.parseInt(page) : 200, 0);
                    exchange.getResponseBody().write(page.getBytes(UTF_8));
                    exchange.close();
                }))
                .url();
    }

    @Test
    void aCrawlKeepsToItsOriginItsRulesAndItsBound() throws Exception {
        String other = site(Map.of());
        String url = site(Map.of(
                "/robots.txt",
                "\uFEFFUser-agent: *\r\nDisallow: /private\r\nSitemap: HERE/map.xml\r\n",
                "/map.xml",
                "<urlset xmlns='http://www.sitemaps.org/schemas/sitemap/0.9'><url><loc>HERE/orphan</loc></url><url><loc>"
                        + other + "/away</loc></url></urlset>",
                "/",
                "<a href=linked#part>a</a><a href=/private/x>b</a><a href=/out>c</a><a href=/sly>d</a><a href=/hidden>e</a><a href=/broken>f</a><a href=/next>g</a><a href="
                        + other + "/away>h</a>",
                "/linked",
                "<h2 id=part>Part</h2>walrus one",
                "/orphan",
                "<meta name=robots content=max-image-preview:none><meta http-equiv=refresh content='0; url=moved'>walrus two",
                "/moved",
                "walrus four",
                "/hidden",
                "<meta name=robots content=max-snippet:-1><meta name=robots content=noindex>walrus three",
                "/out",
                "-> " + other + "/away",
                "/sly",
                "-> /private/y",
                "/broken",
                "500"));
        rig.set("HOLDPOINT_DOCS_MAX_PAGES", "12");
        assertThat(urls(open(url), "walrus"))
                .containsExactlyInAnyOrder(url + "/linked#part", url + "/orphan", url + "/moved");
        assertThat(fetched).noneMatch(path -> path.matches("/private.*|/away")).hasSize(12 + 2);
    }

    @Test
    void aRobotsFileThatFailsAllowsNothing() throws Exception {
        assertThat(urls(open(site(Map.of("/robots.txt", "503", "/", "walrus"))), "walrus"))
                .isEmpty();
        assertThat(fetched).containsExactly("/robots.txt");
    }

    @Test
    void aStartPageThatFailsKeepsTheIndexAndIsTriedAgainSoon() throws Exception {
        var pages = new ConcurrentHashMap<>(Map.of("/", "<a href=deep>more</a>", "/deep", "walrus"));
        String url = site(pages);
        rig.set("HOLDPOINT_DOCS_REFRESH", "1h");
        Library library = open(url);
        assertThat(urls(library, "walrus")).containsExactly(url + "/deep");

        pages.put("/", "404");
        clock.advance(Duration.ofHours(1));
        Wait.until(() -> !urls(library, "walrus").isEmpty() && library.hasUnreadSource());
        assertThat(urls(library, "narwhal")).isEmpty();
        assertThat(urls(library, "walrus")).containsExactly(url + "/deep");

        pages.put("/", "narwhal");
        clock.advance(Duration.ofMinutes(1));
        assertThat(urls(library, "narwhal")).containsExactly(url + "/");
        assertThat(library.hasUnreadSource()).isFalse();
    }

    @Test
    void aSiteWithASitemapNeedsNoStartPage() throws Exception {
        String url = site(Map.of(
                "/sitemap.xml",
                "<urlset xmlns='http://www.sitemaps.org/schemas/sitemap/0.9'><url><loc>HERE/a</loc></url></urlset>",
                "/a",
                "walrus"));
        Library library = open(url);
        assertThat(urls(library, "walrus")).containsExactly(url + "/a");
        assertThat(library.hasUnreadSource()).isFalse();
    }

    @Test
    void aWholeQuestionInChineseOrJapaneseFindsItsPageAndNoOther() throws Exception {
        write("password.md", "# 重置密码\n\n在登录页点击忘记密码。");
        write("devices.md", "# 设备\n\n最多绑定三台设备。");
        write("refund.md", "# 返金\n\n購入から七日以内に申請してください。");
        Library library = open(docs);
        assertThat(urls(library, "你好，我想知道应该怎么修改密码")).singleElement().asString().startsWith("password.md");
        assertThat(urls(library, "请问一个账号能同时用几台设备呢？")).singleElement().asString().startsWith("devices.md");
        assertThat(urls(library, "返金を受けるにはどうすればいいですか"))
                .singleElement()
                .asString()
                .startsWith("refund.md");
        assertThat(urls(library, "请问明天北京的天气怎么样？")).isEmpty();
    }

    @Test
    void anMkDocsProjectIsCitedAsItIsPublished() throws Exception {
        write("mkdocs.yml", "site_name: Ops\n");
        write("docs/ops/README.md", """
                # Backup & restore
                walrus one
                ## Café set-up
                walrus two
                ## Café set-up
                walrus three
                ## 备份
                walrus four
                ## Own {: #mine .wide }
                walrus five
                """);
        rig.set("HOLDPOINT_DOCS_BASE_URL", "https://docs.test/{page}/");
        for (Path source : List.of(docs, docs.resolve("docs")))
            assertThat(urls(open(source), "walrus"))
                    .map(url -> url.replace("https://docs.test/ops/#", ""))
                    .containsExactlyInAnyOrder("backup-restore", "cafe-set-up", "cafe-set-up_1", "_1", "mine");

        write(
                "mkdocs.yml",
                "markdown_extensions:\n  - toc:\n      slugify: !!python/name:markdown.extensions.toc.slugify_unicode\n");
        assertThat(urls(open(docs), "four")).containsExactly("https://docs.test/ops/#" + Outline.escaped("备份"));
    }

    @Test
    void whatAnEarlierReaderIndexedIsReadAgain() throws Exception {
        write("a.md", "Fresh words.");
        Library first = open(docs);
        assertThat(urls(first, "fresh")).containsExactly("a.md");
        first.stop();
        try (Stream<Path> folders = Files.list(rig.dataFolder().resolve("search"));
                var index = PassageIndex.open(folders.findFirst().orElseThrow())) {
            String version = Digests.of(Document.digestOf("Fresh words.".getBytes(UTF_8)), "a.md")
                    .substring(0, 24);
            index.put(
                    docs.resolve("a.md").toString(),
                    version,
                    List.of(new Passage("a", "a.md", "Misread.")),
                    List.of(Optional.empty()));
            index.publish();
        }
        assertThat(urls(open(docs), "fresh")).containsExactly("a.md");
    }

    @Test
    void theManualAnswersANewcomersQuestions() throws Exception {
        Library manual = open("");
        assertThat(urls(manual, "How do I get started?").getFirst()).endsWith("README.md#install-and-get-started");
        assertThat(urls(manual, "How do I install it?").getFirst()).endsWith("README.md#install-and-get-started");
        assertThat(urls(manual, "How do I use a real model?").getFirst()).endsWith("README.md#use-a-real-model");
    }
}
