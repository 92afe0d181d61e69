package dev.holdpoint.http.openai;

import dev.holdpoint.http.ErrorFormat;
import dev.holdpoint.http.Protocol;
import dev.holdpoint.http.Route;
import java.util.List;

/** Routes that are served under each base URL that OpenAI's and Azure's clients use, with OpenAI's error format. */
public abstract class OpenAiProtocol implements Protocol {
    private static final List<String> PREFIXES = List.of("", "/v1", "/openai/v1");

    protected abstract List<Route> unprefixedRoutes();

    @Override
    public final List<Route> routes() {
        return PREFIXES.stream()
                .flatMap(prefix -> unprefixedRoutes().stream().map(route -> route.under(prefix)))
                .toList();
    }

    @Override
    public final ErrorFormat errors() {
        return new OpenAiErrors();
    }
}
