package dev.holdpoint.audit;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.holdpoint.json.Json;
import dev.holdpoint.store.Deflation;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.zip.Deflater;

/** Encodes the log's documents as deflated JSON. */
final class Packing {
    /** The dictionary is part of the stored format, and must not change. */
    private static final Deflation DEFLATION = new Deflation(Deflater.BEST_SPEED, """
            {"format":2,"first":,"oldest":,"next":,"last_hash":"","previous":,"latest_before":,"earliest":,"bytes":,\
            "full":false,"facets":""}{"seqs":{"action.completed","action.failed","run.cancelled","thread.deleted",\
            "question.voted","question.closed","status":"answered","action":"","rule":"","comment":"","result":"",\
            "actor_id":"jwt:","tool_approval","tool":"","arguments":{"body":{"value":true,\
            {"facts":{"seq":,"type":"question.opened","at":,"actor_id":"key:","run_id":"-a00000001","agent":"","owner":"key:",\
            "question_id":"","question_type":"","words_hash":"","prev_hash":""},"hash":"","latest":,"actor":"",\
            "words":{"actor":"","prompt":"","payload":{},"value":null,"salt":""},"words_bytes":""");

    private static final ObjectMapper MAPPER = Json.dialect()
            .defaultPropertyInclusion(
                    JsonInclude.Value.construct(JsonInclude.Include.NON_NULL, JsonInclude.Include.ALWAYS))
            .build();

    private Packing() {}

    static byte[] pack(Object value) {
        return deflate(json(value));
    }

    static <T> T unpack(byte[] packed, Class<T> type) throws IOException {
        return parse(DEFLATION.inflate(packed), type);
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
        return DEFLATION.deflate(json);
    }
}
