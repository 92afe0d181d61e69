package dev.holdpoint.tools;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.json.Json;
import io.modelcontextprotocol.modern.McpException;
import io.modelcontextprotocol.modern.client.McpTimeoutException;
import io.modelcontextprotocol.spec.McpError;
import java.net.ConnectException;
import java.net.UnknownHostException;
import java.net.http.HttpConnectTimeoutException;
import java.nio.channels.UnresolvedAddressException;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import javax.net.ssl.SSLException;

/** Reads what either of the MCP SDK's clients threw. */
record McpFailure(List<Throwable> causes) {
    /** A JSON-RPC error. Its message and data are the server's words, and may quote a secret. */
    record Refusal(int code, String message, JsonNode data) {}

    McpFailure(Throwable thrown) {
        this(Stream.iterate(thrown, Objects::nonNull, Throwable::getCause)
                .limit(10)
                .toList());
    }

    <T> Optional<T> find(Class<T> type) {
        return causes.stream().filter(type::isInstance).map(type::cast).findFirst();
    }

    boolean has(Class<?> type) {
        return find(type).isPresent();
    }

    boolean isTimeout() {
        return has(TimeoutException.class) || has(McpTimeoutException.class);
    }

    boolean isInterrupt() {
        return Thread.currentThread().isInterrupted() || has(InterruptedException.class);
    }

    boolean foundNoServer() {
        return has(ConnectException.class) || has(HttpConnectTimeoutException.class) || has(SSLException.class);
    }

    Optional<Refusal> refusal() {
        return find(McpError.class)
                .map(McpError::getJsonRpcError)
                .map(error -> new Refusal(error.code(), error.message(), Json.tree(error.data())))
                .or(() -> find(McpException.class)
                        .map(McpException::error)
                        .map(error -> new Refusal(error.code(), error.message(), Json.tree(error.data()))));
    }

    /** Never an exception's own message, which may quote the address, and the address may hold a secret. */
    String reason(int status) {
        if (status / 100 == 3)
            return "HTTP " + status + ", a redirect that leaves its origin, never ends or cannot be followed";
        if (status >= 400) return "HTTP " + status;
        if (has(UnresolvedAddressException.class) || has(UnknownHostException.class)) return "its host name is unknown";
        if (has(HttpConnectTimeoutException.class)) return "no connection was made in time";
        if (has(ConnectException.class)) return "the connection was refused";
        String cause = causes.getLast().getClass().getSimpleName();
        if (has(SSLException.class)) return "TLS failed with " + cause;
        return status == 0 ? cause : "HTTP " + status + " with no valid MCP reply, " + cause;
    }
}
