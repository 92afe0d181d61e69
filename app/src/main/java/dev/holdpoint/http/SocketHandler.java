package dev.holdpoint.http;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.thread.RequestException;
import java.io.IOException;
import java.time.Duration;

/** A protocol's side of one WebSocket. Its methods are called one at a time, in the order of the client's messages. */
public interface SocketHandler {
    /** How long the socket may stay open. A reply that has begun by then is still finished. */
    Duration maxAge();

    void serve(SocketMessage message) throws IOException, InterruptedException;

    /**
     * The frame that reports an error.
     *
     * @param message the one that was refused; a missing node if it could not be read, or if the error is the socket's
     */
    JsonNode error(JsonNode message, int status, RequestException error);

    void closed();
}
