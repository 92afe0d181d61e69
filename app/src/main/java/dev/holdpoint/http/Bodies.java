package dev.holdpoint.http;

import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.json.JsonMapper;
import dev.holdpoint.json.Decimals;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.RequestException;
import jakarta.servlet.http.HttpServletRequest;
import java.io.IOException;
import java.io.InputStream;

/** Reads a request's body as JSON, whatever its Content-Type says. */
record Bodies(int maxBytes, String limitName) {
    static final Bodies OF_VISITORS = new Bodies(32 << 10, "for visitors");
    static final int MAX_DEPTH = 100;

    private static final ObjectMapper PARSER = Decimals.exact(JsonMapper.builder(Json.factory()
                    .streamReadConstraints(StreamReadConstraints.builder()
                            .maxNestingDepth(MAX_DEPTH)
                            .maxStringLength(Integer.MAX_VALUE)
                            .build())
                    .build()))
            .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
            .build();

    /** Returns a missing node if there is no body. */
    JsonNode read(HttpServletRequest request) {
        try {
            return PARSER.readTree(bytes(request));
        } catch (StreamConstraintsException | NumberFormatException e) {
            throw invalid("The body is over the JSON depth limit of " + MAX_DEPTH
                    + " levels, or has an overlong name or number.");
        } catch (JsonProcessingException e) {
            JsonLocation at = e.getLocation();
            throw invalid("The body is not valid JSON in UTF-8"
                    + (at == null ? "." : ", at line " + at.getLineNr() + ", column " + at.getColumnNr() + "."));
        } catch (IOException e) {
            throw invalid("The body could not be read as JSON to its end.");
        }
    }

    private byte[] bytes(HttpServletRequest request) throws IOException {
        long declared = request.getContentLengthLong();
        // A client that waits for "100 Continue" is spared the upload.
        if (declared > maxBytes && request.getHeader("Expect") != null) throw tooLarge();
        InputStream body = request.getInputStream();
        byte[] bytes =
                declared > maxBytes ? new byte[0] : body.readNBytes(declared < 0 ? maxBytes + 1 : (int) declared);
        if (declared <= maxBytes && bytes.length <= maxBytes) return bytes;
        // Many clients read no reply until they have sent everything, and would see a reset in place of the 413.
        var _ = body.skip(Math.max(4L * maxBytes, 64L << 20));
        throw tooLarge();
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
