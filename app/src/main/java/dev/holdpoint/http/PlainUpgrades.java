package dev.holdpoint.http;

import jakarta.servlet.Filter;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Hides from Javalin that a request opens a WebSocket. Javalin would give it to a router of its own, past the checks of host,
 * origin and sign-in that every other request gets, and would buffer whole messages before they could be charged for.
 */
final class PlainUpgrades implements Filter {
    private static final String MARK = "Sec-WebSocket-Version";

    @Override
    public void doFilter(ServletRequest request, ServletResponse response, FilterChain chain)
            throws IOException, ServletException {
        chain.doFilter(
                request instanceof HttpServletRequest http && http.getHeader(MARK) != null
                        ? new Unmarked(http)
                        : request,
                response);
    }

    private static final class Unmarked extends HttpServletRequestWrapper {
        Unmarked(HttpServletRequest request) {
            super(request);
        }

        @Override
        public @Nullable String getHeader(String name) {
            return MARK.equalsIgnoreCase(name) ? null : super.getHeader(name);
        }
    }
}
