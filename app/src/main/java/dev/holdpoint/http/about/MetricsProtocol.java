package dev.holdpoint.http.about;

import dev.holdpoint.http.Protocol;
import dev.holdpoint.http.Route;
import java.util.List;
import java.util.function.Supplier;

/** {@code /metrics}, in Prometheus's text format. */
public record MetricsProtocol(Supplier<byte[]> scrape) implements Protocol {
    @Override
    public List<Route> routes() {
        return List.of(Route.get(
                "/metrics", request -> request.reply(200, "text/plain; version=0.0.4; charset=utf-8", scrape.get())));
    }
}
