package dev.holdpoint.search;

import static java.util.Objects.requireNonNullElse;

import crawlercommons.robots.BaseRobotRules;
import crawlercommons.robots.SimpleRobotRulesParser;
import crawlercommons.sitemaps.AbstractSiteMap;
import crawlercommons.sitemaps.SiteMap;
import crawlercommons.sitemaps.SiteMapIndex;
import crawlercommons.sitemaps.SiteMapParser;
import crawlercommons.sitemaps.UnknownFormatException;
import dev.holdpoint.api.Text;
import dev.holdpoint.config.TextFiles;
import dev.holdpoint.proxy.Proxies;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.regex.Pattern;
import org.jsoup.Jsoup;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One crawl of a site, a page at a time. It stays within the site's origin and obeys robots.txt. */
final class Crawl {
    private static final Logger LOG = LoggerFactory.getLogger(Crawl.class);
    private static final String ROBOT = "holdpoint";
    private static final Duration PAGE_TIMEOUT = Duration.ofSeconds(30);
    private static final Duration SITE_TIMEOUT = Duration.ofHours(1);
    private static final int MAX_DEPTH = 20;
    private static final int MAX_SITEMAPS = 50;
    private static final int MAX_REDIRECTS = 5;
    private static final int MAX_URL_LENGTH = 2_000;
    private static final Pattern NO_DOCUMENT = Pattern.compile(
            "(?i)\\.(png|jpe?g|gif|svg|webp|ico|css|m?js|json|xml|zip|t?gz|bz2|xz|jar|exe|dmg|deb|rpm|mp[34]|woff2?|ttf)$");
    private static final Pattern CHARSET = Pattern.compile("(?i)charset=\"?([\\w-]+)");

    private final Site site;
    private final HttpClient client;
    private final DocumentSource.Visitor visitor;
    private final Set<URI> known = new HashSet<>();
    private final Set<String> digests = new HashSet<>();
    /** Pages under the start URL's path come first, so that the page limit is spent on them. */
    private final Queue<Link> waiting =
            new PriorityQueue<>(Comparator.comparing(Link::elsewhere).thenComparingInt(Link::order));

    private BaseRobotRules rules = new SimpleRobotRulesParser().failedFetch(404);

    /** Why the start page gave nothing. The crawl goes on, because a site can have a sitemap and no page at its root. */
    private Optional<String> startFailure = Optional.empty();

    private record Link(URI url, int depth, boolean elsewhere, int order) {}

    Crawl(Site site, HttpClient client, DocumentSource.Visitor visitor) {
        this.site = site;
        this.client = client;
        this.visitor = visitor;
    }

    static String originOf(URI url) {
        String scheme = String.valueOf(url.getScheme()).toLowerCase(Locale.ROOT);
        boolean usual = url.getPort() < 0 || url.getPort() == (scheme.equals("https") ? 443 : 80);
        return scheme + "://" + String.valueOf(url.getHost()).toLowerCase(Locale.ROOT)
                + (usual ? "" : ":" + url.getPort());
    }

    /** Fails if the start page does, so that the pages behind it are not treated as deleted. */
    void run() throws IOException, InterruptedException {
        crawl();
        if (startFailure.isPresent()) throw new IOException(startFailure.get());
    }

    private void crawl() throws IOException, InterruptedException {
        long deadline = System.nanoTime() + SITE_TIMEOUT.toNanos();
        URI start = within(site.start(), "").orElseThrow();
        readRules(start.resolve("/robots.txt"));
        if (!rules.isAllowed(start.toString())) visitor.skipped(start.toString(), "robots.txt forbids it", false);
        if (!start.getRawPath().endsWith(".xml")) add(start, "", 0);
        readSitemaps(start);
        for (int asked = 0; !waiting.isEmpty(); asked++) {
            if (asked == site.maxPages() || System.nanoTime() - deadline > 0) {
                LOG.warn(
                        "The crawl of {} stopped at its bound of {} pages (HOLDPOINT_DOCS_MAX_PAGES) or one hour, with {} known pages left.",
                        site.name(),
                        site.maxPages(),
                        waiting.size());
                return;
            }
            Link link = waiting.remove();
            try {
                read(link);
            } catch (IOException e) {

                if (link.url().equals(start)) throw e;
                visitor.skipped(link.url().toString(), DocumentSource.why(e), true);
            }
        }
    }

    /** By RFC 9309, a robots.txt that is missing allows everything, and one that fails allows nothing. */
    private void readRules(URI url) throws IOException, InterruptedException {
        HttpResponse<byte[]> response = follow(url);
        if (response.statusCode() == 200) {
            var parser = new SimpleRobotRulesParser();
            rules = parser.parseContent(url.toString(), response.body(), "text/plain", List.of(ROBOT));
        } else if (response.statusCode() / 100 != 4 || response.statusCode() == 429) {
            throw new IOException("its robots.txt answered " + describe(response));
        }
    }

    private void readSitemaps(URI start) throws InterruptedException {
        var addresses = new ArrayDeque<>(rules.getSitemaps());
        if (start.getRawPath().endsWith(".xml")) addresses.addFirst(start.toString());
        if (addresses.isEmpty()) addresses.addAll(List.of("sitemap.xml", "/sitemap.xml"));
        var read = new HashSet<URI>();
        while (!addresses.isEmpty() && read.size() < MAX_SITEMAPS) {
            Optional<URI> url =
                    within(start, addresses.remove()).filter(this::isAllowed).filter(read::add);
            if (url.isEmpty()) continue;
            try {
                HttpResponse<byte[]> response = follow(url.get());
                if (response.statusCode() != 200 && url.get().equals(start))
                    startFailure = Optional.of("its sitemap answered " + describe(response));
                if (response.statusCode() != 200) continue;
                AbstractSiteMap map = new SiteMapParser(false, true)
                        .parseSiteMap(response.body(), url.get().toURL());
                if (map instanceof SiteMapIndex index)
                    index.getSitemaps()
                            .forEach(part -> addresses.add(part.getUrl().toString()));
                if (map instanceof SiteMap pages)
                    pages.getSiteMapUrls()
                            .forEach(page -> add(start, page.getUrl().toString(), 1));
            } catch (IOException | UnknownFormatException e) {
                if (url.get().equals(start)) startFailure = Optional.of("its sitemap could not be read");
                visitor.skipped(url.get().toString(), "it is no sitemap that can be read", false);
            }
        }
    }

    private void read(Link link) throws IOException, InterruptedException {
        HttpResponse<byte[]> response = follow(link.url());
        int status = response.statusCode();
        if (status >= 500 || status == 429) throw new IOException("it answered " + status);
        String url = response.uri().toString();
        if (status != 200) {
            if (link.depth() == 0) startFailure = Optional.of("its start page answered " + describe(response));
            else visitor.skipped(url, "it answered " + describe(response), false);
            return;
        }
        known.add(response.uri());
        String type = response.headers().firstValue("Content-Type").orElse("");
        Optional<Document.Format> format = Document.Format.ofMediaType(type)
                .filter(named -> named != Document.Format.TEXT)
                .or(() -> Document.Format.ofName(response.uri().getRawPath()))
                .or(() -> Document.Format.ofMediaType(type));
        if (format.isEmpty()) {
            Document.Format.whyUnread(
                            type.startsWith("application/msword")
                                    ? ".doc"
                                    : response.uri().getRawPath())
                    .ifPresent(why -> visitor.skipped(url, why, false));
            return;
        }
        Optional<String> charset =
                CHARSET.matcher(type).results().map(found -> found.group(1)).findFirst();
        Document document = Document.of(url, url, format.get(), response.body(), charset);
        if (!digests.add(document.digest())) return;
        String directives = String.join(",", response.headers().allValues("X-Robots-Tag"));
        if (format.get() == Document.Format.HTML) {
            var page = Html.parse(response.body(), charset, url);
            directives +=
                    "," + String.join(",", page.select("meta[name=robots]").eachAttr("content"));
            if (!forbids(directives, "nofollow")) addLinks(page, response.uri(), link);
        } else if ((format.get() == Document.Format.MARKDOWN || format.get() == Document.Format.MDX)
                && !forbids(directives, "nofollow")) {
            addLinks(Jsoup.parse(Markdown.html(TextFiles.decode(response.body(), charset)), url), response.uri(), link);
        }
        if (!forbids(directives, "noindex")) visitor.found(document);
    }

    private static boolean forbids(String directives, String directive) {
        return directives.matches("(?is)(.*[,\\s])?(?<!: )(" + directive + "|none)([,\\s].*)?");
    }

    private void addLinks(org.jsoup.nodes.Document page, URI from, Link link) {
        if (link.depth() == MAX_DEPTH) return;
        page.select("a[href]:not([rel~=nofollow])")
                .forEach(anchor -> add(from, anchor.absUrl("href"), link.depth() + 1));
        page.select("meta[http-equiv=refresh]")
                .eachAttr("content")
                .forEach(refresh ->
                        add(from, refresh.replaceAll("(?i)^[\\d\\s;,]*(url\\s*=\\s*)?|['\"]", ""), link.depth() + 1));
    }

    private static String describe(HttpResponse<?> response) {
        return response.statusCode()
                + response.headers()
                        .firstValue("Location")
                        .map(to -> ", with a redirect to " + Text.shorten(to, 200) + " that is not followed")
                        .orElse("");
    }

    private void add(URI from, String address, int depth) {
        String home = site.start().getRawPath().replaceFirst("[^/]*\\.\\w+$", "");
        within(from, address)
                .filter(url -> known.size() < 20L * site.maxPages()
                        && !NO_DOCUMENT.matcher(url.getRawPath()).find())
                .filter(this::isAllowed)
                .filter(known::add)
                .ifPresent(url ->
                        waiting.add(new Link(url, depth, !url.getRawPath().startsWith(home), known.size())));
    }

    private boolean isAllowed(URI url) {
        return rules.isAllowed(url.toString());
    }

    /** Resolves and normalizes a link, without its fragment. Empty if the link leaves the origin. */
    private Optional<URI> within(URI from, String address) {
        try {
            String given = address.strip().replaceFirst("(?s)#.*", "").replace(" ", "%20");
            URI url = (given.isEmpty() ? from : from.resolve(given)).normalize();
            if (url.isOpaque() || !originOf(url).equals(originOf(site.start())) || given.length() > MAX_URL_LENGTH)
                return Optional.empty();
            String path = url.getRawPath().isEmpty() ? "/" : url.getRawPath();
            return Optional.of(URI.create(
                    URI.create(originOf(url) + path + (url.getRawQuery() == null ? "" : "?" + url.getRawQuery()))
                            .toASCIIString()));
        } catch (IllegalArgumentException malformed) {
            return Optional.empty();
        }
    }

    /** Follows redirects. Returns the redirect response itself if its target may not be crawled. */
    private HttpResponse<byte[]> follow(URI url) throws IOException, InterruptedException {
        HttpResponse<byte[]> response = get(url);
        for (int hop = 0; hop < MAX_REDIRECTS && response.statusCode() / 100 == 3; hop++) {
            URI from = response.uri();
            Optional<URI> next = response.headers()
                    .firstValue("Location")
                    .flatMap(to -> within(from, to))
                    .filter(this::isAllowed);
            if (next.isEmpty()) break;
            response = get(next.get());
        }
        return response;
    }

    private HttpResponse<byte[]> get(URI url) throws IOException, InterruptedException {
        if (rules.getCrawlDelay() > 0) Thread.sleep(rules.getCrawlDelay());
        var reply = client.sendAsync(
                Proxies.request(url).header("User-Agent", ROBOT).build(),
                HttpResponse.BodyHandlers.limiting(HttpResponse.BodyHandlers.ofByteArray(), Document.MAX_SIZE));
        try {
            return reply.get(PAGE_TIMEOUT.toSeconds(), TimeUnit.SECONDS);
        } catch (TimeoutException e) {
            throw new IOException("it took over " + PAGE_TIMEOUT.toSeconds() + " s", e);
        } catch (ExecutionException e) {
            throw new IOException(
                    "it could not be fetched: " + DocumentSource.why(requireNonNullElse(e.getCause(), e)), e);
        } finally {
            reply.cancel(true);
        }
    }
}
