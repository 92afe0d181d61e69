package dev.holdpoint.http;

import io.javalin.http.HandlerType;
import java.io.IOException;

/** One row of the route table. A path has its parameters in braces. */
public record Route(HandlerType method, String path, Action action) {
    @FunctionalInterface
    public interface Action {
        void serve(Call call) throws IOException, InterruptedException;
    }

    public static Route get(String path, Action action) {
        return new Route(HandlerType.GET, path, action);
    }

    public static Route post(String path, Action action) {
        return new Route(HandlerType.POST, path, action);
    }

    public static Route delete(String path, Action action) {
        return new Route(HandlerType.DELETE, path, action);
    }

    public Route under(String prefix) {
        return new Route(method, prefix + path, action);
    }
}
