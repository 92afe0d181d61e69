package dev.holdpoint.tools;

import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/**
 * Follows redirects within a request's origin, with the same method, body and headers. The JDK's client would carry an API
 * key to any host, and turn a POST into a GET.
 */
record OriginRedirects(HttpClient client) {
    private static final int MAX_REDIRECTS = 5;
    /** Not 303, which says that the request has been carried out. */
    private static final Set<Integer> FOLLOWED = Set.of(301, 302, 307, 308);

    /** {@code handler} sees only the last response, which is a redirect if that one is not followed. */
    <T> CompletableFuture<HttpResponse<T>> send(HttpRequest request, HttpResponse.BodyHandler<T> handler) {
        var last = new CompletableFuture<HttpResponse<T>>();
        send(request, handler, MAX_REDIRECTS, last);
        return last;
    }

    private <T> void send(
            HttpRequest request,
            HttpResponse.BodyHandler<T> handler,
            int left,
            CompletableFuture<HttpResponse<T>> last) {
        var next = new CompletableFuture<URI>();
        CompletableFuture<HttpResponse<T>> sent = client.sendAsync(request, info -> {
            if (left > 0) targetOf(request.uri(), info).ifPresent(next::complete);
            return next.isDone() ? HttpResponse.BodySubscribers.<T>replacing(null) : handler.apply(info);
        });
        var _ = last.whenComplete((_, _) -> {
            if (last.isCancelled()) sent.cancel(true);
        });
        var _ = sent.whenComplete((response, failure) -> {
            if (failure != null) last.completeExceptionally(failure);
            else if (!next.isDone()) last.complete(response);
            else if (!last.isDone())
                send(
                        HttpRequest.newBuilder(request, (_, _) -> true)
                                .uri(next.join())
                                .build(),
                        handler,
                        left - 1,
                        last);
        });
    }

    private static Optional<URI> targetOf(URI from, HttpResponse.ResponseInfo info) {
        if (!FOLLOWED.contains(info.statusCode())) return Optional.empty();
        try {
            return info.headers()
                    .firstValue("Location")
                    .map(from::resolve)
                    .filter(to -> from.getScheme().equalsIgnoreCase(to.getScheme())
                            && from.getHost().equalsIgnoreCase(to.getHost())
                            && portOf(from) == portOf(to));
        } catch (IllegalArgumentException malformed) {
            return Optional.empty();
        }
    }

    private static int portOf(URI address) {
        if (address.getPort() >= 0) return address.getPort();
        return address.getScheme().equalsIgnoreCase("https") ? 443 : 80;
    }
}
