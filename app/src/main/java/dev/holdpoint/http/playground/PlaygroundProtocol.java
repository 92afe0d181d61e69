package dev.holdpoint.http.playground;

import dev.holdpoint.http.Assets;
import dev.holdpoint.http.Protocol;
import dev.holdpoint.http.RequestContext;
import dev.holdpoint.http.Route;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.thread.RequestException;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Serves the playground and the widget. They are static files, which use the same API as any other client. */
public final class PlaygroundProtocol implements Protocol {
    private static final String RESOURCES = "/dev/holdpoint/http/playground/";
    private static final String POLICY =
            "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self';"
                    + " base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'; trusted-types dompurify; frame-ancestors ";
    private static final String LOCALHOST = "http://localhost:* http://127.0.0.1:*";

    private final Assets assets = new Assets();
    private final AgentRegistry agents;
    private final Set<String> publicAgents;
    private final Set<String> origins;

    public PlaygroundProtocol(AgentRegistry agents, Set<String> publicAgents, Set<String> origins) {
        this.agents = agents;
        this.publicAgents = publicAgents;
        this.origins = origins;
    }

    @Override
    public List<Route> routes() {
        return Stream.of(
                        Route.get("/", call -> page(call, "index.html", "'none'")),
                        Route.get("/embed", call -> page(call, "embed.html", "'self' " + widgetHosts(call))),
                        Route.get("/widget.js", call -> assets.send(call, RESOURCES + "widget/loader.js")),
                        Route.get("/assets/{file}", call -> assets.send(call, resourceOf(call.path("file")))),
                        Route.get(
                                "/assets/{folder}/{file}",
                                call -> assets.send(call, resourceOf(call.path("folder") + "/" + call.path("file")))))
                .map(Route::openToAll)
                .toList();
    }

    private void page(RequestContext call, String file, String frameAncestors) throws IOException {
        call.setHeader("Content-Security-Policy", POLICY + frameAncestors);
        call.setHeader("Referrer-Policy", "same-origin");
        assets.send(call, RESOURCES + file);
    }

    /** The sites that may frame the widget, as sources for {@code frame-ancestors}. */
    private String widgetHosts(RequestContext call) {
        if (!origins.isEmpty()) return String.join(" ", origins);
        return publicAgents.contains(agents.canonicalName(call.query("agent").orElse("ask_docs"))) ? "*" : LOCALHOST;
    }

    private static String resourceOf(String file) throws IOException {
        return switch (file) {
            case "marked.js" -> Assets.inWebJar("org.webjars.npm", "marked", "lib/marked.esm.js");
            case "purify.js" -> Assets.inWebJar("org.webjars.npm", "dompurify", "dist/purify.es.mjs");
            case "dagre.js" -> Assets.inWebJar("org.webjars.npm", "dagre", "dist/dagre.min.js");
            case "highlight.js" -> Assets.inWebJar("org.webjars", "highlightjs", "highlight.min.js");
            default -> {
                // No HTML here: a page must be served by its own route, which adds the Content-Security-Policy.
                if (!file.matches("([a-z]+/)?[a-z]+\\.(js|css|svg)")) throw RequestException.notFound("file");
                yield RESOURCES + file;
            }
        };
    }
}
