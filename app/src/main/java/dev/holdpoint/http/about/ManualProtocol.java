package dev.holdpoint.http.about;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.holdpoint.http.Assets;
import dev.holdpoint.http.Protocol;
import dev.holdpoint.http.RequestContext;
import dev.holdpoint.http.Route;
import dev.holdpoint.thread.RequestException;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/** Serves the manual as web pages, so that the citations of {@code ask_docs} can link to it. */
public record ManualProtocol(Pages pages) implements Protocol {
    private static final String PAGE = """
            <!doctype html>
            <html lang="en">
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <title>Holdpoint manual</title>
            <link rel="stylesheet" href="ROOT/assets/base.css">
            <main class="prose manual"><p><a href="ROOT/manual/README.md">Manual</a> · <a href="ROOT/">Playground</a></p>CONTENT</main>
            """;

    /** Gives a page's HTML by its path. */
    public interface Pages {
        Optional<String> html(String path) throws IOException;
    }

    @Override
    public List<Route> routes() {
        return List.of(
                Route.get("/manual", ManualProtocol::toFirstPage).openToAll(),
                Route.get("/manual/{page}", call -> show(call, call.path("page"), "../"))
                        .openToAll(),
                Route.get("/manual/docs/{page}", call -> show(call, "docs/" + call.path("page"), "../../"))
                        .openToAll());
    }

    /** The address is relative, so that it works behind a proxy that adds a prefix. */
    private static void toFirstPage(RequestContext call) throws IOException {
        call.setHeader("Location", call.endsWithSlash() ? "README.md" : "manual/README.md");
        call.reply(302, "text/plain", new byte[0]);
    }

    private void show(RequestContext call, String path, String root) throws IOException {
        if (path.matches("docs/[a-z-]+\\.png")) {
            call.reply(200, "image/png", Assets.read("/dev/holdpoint/search/manual/" + path));
            return;
        }
        String html = pages.html(path).orElseThrow(() -> RequestException.notFound("page of the manual"));
        call.setHeader("Content-Security-Policy", "default-src 'none'; style-src 'self'; img-src 'self'");
        call.reply(
                200,
                "text/html; charset=utf-8",
                PAGE.replace("ROOT/", root).replace("CONTENT", html).getBytes(UTF_8));
    }
}
