package dev.holdpoint.http.about;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jsoup.Connection;
import org.jsoup.Jsoup;
import org.jsoup.nodes.Document;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class ManualTest {
    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    private record Link(String from, URI to) {}

    @Test
    void everyLinkInTheManualLeadsToAPageAndItsAnchor() throws IOException {
        String server = rig.withTeam().serve().api().url();
        Map<String, Document> pages = new HashMap<>();
        var broken = new ArrayList<Link>();
        var links = new ArrayDeque<>(
                List.of(new Link("", URI.create(server + "/manual")), new Link("", URI.create(server + "/manual/"))));
        for (Link link; (link = links.poll()) != null; ) {
            String path = link.to().getPath();
            if (!pages.containsKey(path)) {
                Connection.Response reply = Jsoup.connect(server + path)
                        .ignoreContentType(true)
                        .ignoreHttpErrors(true)
                        .execute();
                if (reply.statusCode() != 200) broken.add(link);
                boolean isPage =
                        path.startsWith("/manual") && reply.contentType().startsWith("text/html");
                pages.put(path, isPage ? reply.parse() : new Document(server));
                pages.get(path).select("[href], [src]").stream()
                        .map(element -> element.absUrl(element.hasAttr("href") ? "href" : "src"))
                        .filter(address -> address.startsWith(server))
                        .forEach(address -> links.add(new Link(path, URI.create(address))));
            }
            String anchor = link.to().getFragment();
            if (anchor != null && pages.get(path).getElementById(anchor) == null) broken.add(link);
        }

        assertThat(broken).isEmpty();
        try (Stream<Path> files = Files.list(Path.of("../docs"))) {
            assertThat(pages.keySet())
                    .containsAll(files.map(file -> "/manual/docs/" + file.getFileName())
                            .toList());
        }
        assertThat(pages.get("/manual").text()).contains("Contributing (CONTRIBUTING.md in the source)");
    }
}
