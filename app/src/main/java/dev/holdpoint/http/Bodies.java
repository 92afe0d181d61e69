package dev.holdpoint.http;

import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.json.JsonMapper;
import dev.holdpoint.budget.RequestMemory;
import dev.holdpoint.json.Decimals;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.RequestException;
import jakarta.servlet.http.HttpServletRequest;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;

/** Reads a request's body as JSON, whatever its Content-Type says. */
public record Bodies(int maxBytes, String limitName) {
    static final Bodies OF_VISITORS = new Bodies(32 << 10, "for visitors");
    static final Bodies SIGNED = new Bodies(1 << 20, "for signed requests");
    static final int MAX_DEPTH = 100;
    /** A value takes far more heap than the bytes that spell it, so their number has a bound of its own. */
    static final int MAX_TOKENS = 500_000;
    /** A body of unknown length is charged in pieces of this size as it arrives. */
    private static final int PIECE = 256 << 10;

    private static final long BYTES_PER_VALUE = 16;

    private static final ObjectMapper PARSER = Decimals.exact(JsonMapper.builder(Json.factory()
                    .streamReadConstraints(StreamReadConstraints.builder()
                            .maxNestingDepth(MAX_DEPTH)
                            .maxTokenCount(MAX_TOKENS)
                            .maxStringLength(Integer.MAX_VALUE)
                            .build())
                    .build()))
            .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
            .build();

    /** Returns a missing node if there is no body. */
    JsonNode read(HttpServletRequest request, RequestMemory memory) {
        try {
            return parse(bytes(request, memory), memory);
        } catch (IOException e) {
            throw unreadable();
        }
    }

    static JsonNode parse(byte[] bytes, RequestMemory memory) {
        memory.chargeBody(bytes.length + Math.min(MAX_TOKENS, separatorsIn(bytes)) * BYTES_PER_VALUE);
        return parse(bytes);
    }

    /** Parses within a body's limits, for JSON that a body holds in an encoded form. */
    public static JsonNode parse(byte[] bytes) {
        try {
            return PARSER.readTree(bytes);
        } catch (StreamConstraintsException | NumberFormatException e) {
            if (String.valueOf(e.getMessage()).startsWith("Token count"))
                throw new RequestException(
                        RequestException.Kind.TOO_LARGE,
                        "body_too_large",
                        "",
                        "The body is over the limit of " + MAX_TOKENS + " JSON names, values and brackets.");
            throw invalid("The body is over the JSON depth limit of " + MAX_DEPTH
                    + " levels, or has an overlong name or number.");
        } catch (JsonProcessingException e) {
            JsonLocation at = e.getLocation();
            throw invalid("The body is not valid JSON in UTF-8"
                    + (at == null ? "." : ", at line " + at.getLineNr() + ", column " + at.getColumnNr() + "."));
        } catch (IOException e) {
            throw unreadable();
        }
    }

    private static RequestException unreadable() {
        return invalid("The body could not be read as JSON to its end.");
    }

    /** A WebSocket's message. One that is refused is still read to its end, since the next one comes after it. */
    byte[] bytesOfMessage(InputStream message, RequestMemory memory) throws IOException {
        try {
            return inPieces(message, memory);
        } catch (RequestException refusal) {
            memory.releaseBody();
            message.transferTo(OutputStream.nullOutputStream());
            throw refusal;
        }
    }

    private byte[] inPieces(InputStream in, RequestMemory memory) throws IOException {
        var pieces = new ByteArrayOutputStream();
        for (int wanted = PIECE / 8; ; wanted = PIECE) {
            memory.chargeUpload(wanted);
            byte[] piece = in.readNBytes(wanted);
            pieces.writeBytes(piece);
            if (pieces.size() > maxBytes) throw tooLarge();
            if (piece.length < wanted) return pieces.toByteArray();
        }
    }

    /** The body as it was sent, for a route that checks a signature over it. */
    byte[] readRaw(HttpServletRequest request, RequestMemory memory) throws IOException {
        byte[] bytes = bytes(request, memory);
        memory.chargeBody(bytes.length);
        return bytes;
    }

    private byte[] bytes(HttpServletRequest request, RequestMemory memory) throws IOException {
        long declared = request.getContentLengthLong();
        boolean sending = request.getHeader("Expect") == null;
        try {
            if (declared > maxBytes) throw tooLarge();
            if (declared >= 0) memory.chargeUpload(declared);
            sending = true;
            return declared < 0
                    ? inPieces(request.getInputStream(), memory)
                    : request.getInputStream().readNBytes((int) declared);
        } catch (RequestException refusal) {
            // Many clients read no reply until they have sent everything, and would see a reset in place of the
            // error. One that waits for "100 Continue" is spared the upload.
            memory.releaseBody();
            if (sending) {
                var _ = request.getInputStream().skip(Math.max(4L * maxBytes, 64L << 20));
            }
            throw refusal;
        }
    }

    /** No fewer than the body's values, and found without parsing it. */
    private static int separatorsIn(byte[] json) {
        int count = 0;
        for (byte next : json) {
            if (next == ',' || next == '[' || next == '{') count++;
        }
        return count;
    }

    private RequestException tooLarge() {
        return new RequestException(
                RequestException.Kind.TOO_LARGE,
                "body_too_large",
                "",
                "The body is over the limit of " + maxBytes + " bytes (" + limitName + ").");
    }

    private static RequestException invalid(String message) {
        return new RequestException(RequestException.Kind.INVALID, "json_invalid", "", message);
    }
}
