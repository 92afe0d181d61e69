package dev.holdpoint.audit;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.holdpoint.json.Json;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.zip.DataFormatException;
import java.util.zip.Deflater;
import java.util.zip.Inflater;

/** Encodes the log's documents as deflated JSON. */
final class Packing {
    /** Part of the stored format: data deflated with this dictionary can be inflated only with the same bytes. */
    private static final byte[] DICTIONARY = """
            {"format":2,"first":,"oldest":,"next":,"last_hash":"","previous":,"latest_before":,"earliest":,"bytes":,\
            "full":false,"facets":""}{"seqs":{"action.completed","action.failed","run.cancelled","thread.deleted",\
            "question.voted","question.closed","status":"answered","action":"","rule":"","comment":"","result":"",\
            "actor_id":"jwt:","tool_approval","tool":"","arguments":{"body":{"value":true,\
            {"facts":{"seq":,"type":"question.opened","at":,"actor_id":"key:","run_id":"-a00000001","agent":"","owner":"key:",\
            "question_id":"","question_type":"","words_hash":"","prev_hash":""},"hash":"","latest":,"actor":"",\
            "words":{"actor":"","prompt":"","payload":{},"value":null,"salt":""},"words_bytes":""".getBytes(UTF_8);

    private static final ObjectMapper MAPPER = Json.dialect()
            .defaultPropertyInclusion(
                    JsonInclude.Value.construct(JsonInclude.Include.NON_NULL, JsonInclude.Include.ALWAYS))
            .build();

    private Packing() {}

    static byte[] pack(Object value) {
        return deflate(json(value));
    }

    static <T> T unpack(byte[] packed, Class<T> type) throws IOException {
        return parse(inflate(packed), type);
    }

    static byte[] json(Object value) {
        try {
            return MAPPER.writeValueAsBytes(value);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static <T> T parse(byte[] json, Class<T> type) throws IOException {
        return MAPPER.readValue(json, type);
    }

    static byte[] deflate(byte[] json) {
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
            var piece = new byte[2_048];
            while (!inflater.finished()) {
                if (inflater.needsDictionary()) inflater.setDictionary(DICTIONARY);
                int count = inflater.inflate(piece);
                if (count == 0 && !inflater.finished() && inflater.needsInput()) throw new EOFException();
                json.write(piece, 0, count);
            }
            return json.toByteArray();
        } catch (DataFormatException | IllegalArgumentException e) {
            throw new IOException(e);
        }
    }
}
