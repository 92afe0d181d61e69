package dev.holdpoint.search;

import dev.holdpoint.proxy.HttpClients;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.time.Duration;

/** A web site. */
record Site(URI start, int maxPages, Duration freshFor) implements DocumentSource {
    @Override
    public String name() {
        return Crawl.originOf(start) + "/";
    }

    @Override
    public void visit(Visitor visitor) throws IOException, InterruptedException {
        try (HttpClient client = HttpClients.builder().build()) {
            new Crawl(this, client, visitor).run();
        }
    }
}
