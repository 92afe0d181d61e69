package dev.holdpoint.http;

import io.javalin.http.HandlerType;
import java.io.IOException;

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
