package dev.holdpoint.http;

import java.util.List;

/** Routes that share a shape of error. */
public interface Protocol {
    List<Route> routes();

    default ErrorFormat errors() {
        return new DetailErrors();
    }
}
