package dev.holdpoint.http;

import java.util.List;

/** A group of routes that share an error format. */
public interface Protocol {
    List<Route> routes();

    default ErrorFormat errors() {
        return new DetailErrors();
    }
}
