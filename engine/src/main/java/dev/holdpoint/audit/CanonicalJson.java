package dev.holdpoint.audit;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.json.Digests;
import dev.holdpoint.json.Json;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.Map;

/**
 * Hashes a JSON value by its meaning, so that an export still verifies after a tool has reordered its members or respelt
 * its strings and numbers. The bytes that are hashed are part of the stored format.
 */
final class CanonicalJson {
    /** Beyond this scale a number keeps its exponent, so that 1e999999 cannot expand into a megabyte. */
    private static final int MAX_PLAIN_SCALE = 100;

    private static final JsonFactory ASCII =
            Json.factory().enable(JsonWriteFeature.ESCAPE_NON_ASCII).build();

    private CanonicalJson() {}

    /** SHA-256, in hex. */
    static String hash(JsonNode value) {
        MessageDigest digest = Digests.sha256();
        try (JsonGenerator out =
                ASCII.createGenerator(new DigestOutputStream(OutputStream.nullOutputStream(), digest))) {
            write(value, out);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return HexFormat.of().formatHex(digest.digest());
    }

    private static void write(JsonNode value, JsonGenerator out) throws IOException {
        switch (value.getNodeType()) {
            case OBJECT -> {
                out.writeStartObject();
                for (String name :
                        value.propertyStream().map(Map.Entry::getKey).sorted().toList()) {
                    out.writeFieldName(name);
                    write(value.get(name), out);
                }
                out.writeEndObject();
            }
            case ARRAY -> {
                out.writeStartArray();
                for (JsonNode item : value) write(item, out);
                out.writeEndArray();
            }
            case NUMBER -> {
                BigDecimal number = value.decimalValue().stripTrailingZeros();
                out.writeNumber(
                        Math.abs((long) number.scale()) <= MAX_PLAIN_SCALE
                                ? number.toPlainString()
                                : number.toString());
            }
            case STRING -> out.writeString(value.textValue());
            case BOOLEAN -> out.writeBoolean(value.booleanValue());
            default -> out.writeNull();
        }
    }
}
