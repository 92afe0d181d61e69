package dev.holdpoint.http;

import io.javalin.http.HandlerType;
import java.io.IOException;

/**
 * One row of the route table. A path has its parameters in braces.
 *
 * @param open whether it serves callers who have not signed in
 */
public record Route(HandlerType method, String path, Action action, boolean open) {
    @FunctionalInterface
    public interface Action {
        void serve(Call call) throws IOException, InterruptedException;
    }

    public static Route get(String path, Action action) {
        return new Route(HandlerType.GET, path, action, false);
    }

    public static Route post(String path, Action action) {
        return new Route(HandlerType.POST, path, action, false);
    }

    public static Route delete(String path, Action action) {
        return new Route(HandlerType.DELETE, path, action, false);
    }

    public Route openToAll() {
        return new Route(method, path, action, true);
    }

    public Route under(String prefix) {
        return new Route(method, prefix + path, action, open);
    }
}
