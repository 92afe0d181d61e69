package dev.holdpoint.repository;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonSetter;
import com.fasterxml.jackson.annotation.Nulls;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.json.JsonMapper;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.LogPage;
import dev.holdpoint.thread.QuestionRecord;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.util.List;
import java.util.zip.DataFormatException;
import java.util.zip.Deflater;
import java.util.zip.Inflater;

/**
 * Encodes documents as JSON without nulls, zeros or empty lists. Long log pages and questions are also deflated,
 * because they repeat the content of messages and state and are seldom written.
 */
final class Encoding {
    private static final ObjectMapper MAPPER = mapper();
    private static final int MIN_DEFLATED_LENGTH = 400;
    /** The first byte of a zlib stream, with which no JSON begins. */
    private static final byte DEFLATED = 0x78;
    /** Part of the stored format: data deflated with this dictionary can be inflated only with the same bytes. */
    private static final byte[] DICTIONARY = """
            "questions":[{"number":,"run":,"agent":"","step":"","reference":"","posed":{"type":"","prompt":"",\
            "form":{"kind":"choice","options":["yes_no"]},"payload":{},"terms":{"fallback":null}},"asked_at":,"conditions":{}}],\
            "wording":" Reply with one of: {"event":"ended","ending":{"status":"interrupted","complete","at":,"messages":},\
            "calls":[{"node":"","step":"","messages":,"prompt":"","usage":{"input_tokens":,"output_tokens":},"millis":}],\
            {"event":"node_done","report":{"node":"","written":{},"messages":[{"role":"assistant","text":""}]},"next":"__END__",\
            {"first":1,"events":[{"event":"token","node":"","text":"","opens":true},""".getBytes(UTF_8);

    /** {@code format} is the oldest thread format that may hold these bytes. */
    @SuppressWarnings("ArrayRecordComponent") // Never compared, and copying the array would be wasteful.
    record Encoded(byte[] bytes, int format) {}

    private Encoding() {}

    private static ObjectMapper mapper() {
        JsonMapper.Builder mapper = Json.dialect()
                .addModule(FormatTracker.module())
                .defaultPropertyInclusion(
                        JsonInclude.Value.construct(JsonInclude.Include.NON_NULL, JsonInclude.Include.ALWAYS))
                .withConfigOverride(
                        List.class,
                        lists -> lists.setIncludeAsProperty(JsonInclude.Value.construct(
                                        JsonInclude.Include.NON_EMPTY, JsonInclude.Include.ALWAYS))
                                .setSetterInfo(JsonSetter.Value.forValueNulls(Nulls.AS_EMPTY)));
        for (Class<?> primitive : List.of(int.class, long.class, boolean.class))
            mapper.withConfigOverride(
                    primitive,
                    values -> values.setIncludeAsProperty(
                            JsonInclude.Value.construct(JsonInclude.Include.NON_DEFAULT, JsonInclude.Include.ALWAYS)));
        return mapper.build();
    }

    static Encoded encode(Object value) {
        try {
            var tracker = new FormatTracker();
            byte[] json =
                    MAPPER.writer().withAttribute(FormatTracker.class, tracker).writeValueAsBytes(value);
            boolean deflated =
                    (value instanceof LogPage || value instanceof QuestionRecord) && json.length >= MIN_DEFLATED_LENGTH;
            return new Encoded(deflated ? deflate(json) : json, tracker.format());
        } catch (JsonProcessingException e) {
            throw new IllegalArgumentException("A " + value.getClass().getSimpleName() + " cannot be stored.", e);
        }
    }

    static <T> T decode(byte[] bytes, Class<T> type) throws IOException {
        return MAPPER.readValue(bytes[0] == DEFLATED ? inflate(bytes) : bytes, type);
    }

    private static byte[] deflate(byte[] json) {
        try (var deflater = new Deflater(Deflater.BEST_SPEED)) {
            deflater.setDictionary(DICTIONARY);
            deflater.setInput(json);
            deflater.finish();
            var packed = new ByteArrayOutputStream();
            var piece = new byte[1_024];
            while (!deflater.finished()) packed.write(piece, 0, deflater.deflate(piece));
            return packed.toByteArray();
        }
    }

    private static byte[] inflate(byte[] packed) throws IOException {
        try (var inflater = new Inflater()) {
            inflater.setInput(packed);
            var json = new ByteArrayOutputStream();
            var piece = new byte[4_096];
            while (!inflater.finished()) {
                if (inflater.needsDictionary()) inflater.setDictionary(DICTIONARY);
                int count = inflater.inflate(piece);
                if (count == 0 && !inflater.finished() && inflater.needsInput()) throw new EOFException();
                json.write(piece, 0, count);
            }
            return json.toByteArray();
        } catch (DataFormatException e) {
            throw new IOException(e);
        }
    }
}
