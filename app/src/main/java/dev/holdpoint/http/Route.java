package dev.holdpoint.http;

import io.javalin.http.HandlerType;
import java.io.IOException;
import java.util.function.Function;

/**
 * One row of the route table. A path has its parameters in braces.
 *
 * @param audience who may call it, on a server that has a sign-in
 */
public record Route(HandlerType method, String path, Action action, Audience audience) {
    public enum Audience {
        ANYONE,
        VISITORS,
        SIGNED_IN
    }

    @FunctionalInterface
    public interface Action {
        void serve(RequestContext request) throws IOException, InterruptedException;
    }

    public static Route get(String path, Action action) {
        return new Route(HandlerType.GET, path, action, Audience.SIGNED_IN);
    }

    public static Route post(String path, Action action) {
        return new Route(HandlerType.POST, path, action, Audience.SIGNED_IN);
    }

    public static Route delete(String path, Action action) {
        return new Route(HandlerType.DELETE, path, action, Audience.SIGNED_IN);
    }

    /** A WebSocket. The function makes the handler of one connection, once its request has been signed in. */
    public static Route socket(String path, Function<RequestContext, SocketHandler> handler) {
        return get(path, request -> request.upgrade(handler.apply(request)));
    }

    public Route openToAll() {
        return new Route(method, path, action, Audience.ANYONE);
    }

    /** Also admits visitors: the anonymous callers that {@code HOLDPOINT_PUBLIC_AGENTS} allows. */
    public Route openToVisitors() {
        return new Route(method, path, action, Audience.VISITORS);
    }

    public Route under(String prefix) {
        return new Route(method, prefix + path, action, audience);
    }
}
