package dev.holdpoint.repository;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonSetter;
import com.fasterxml.jackson.annotation.Nulls;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.json.JsonMapper;
import dev.holdpoint.json.Json;
import dev.holdpoint.report.SharedText;
import dev.holdpoint.store.Deflation;
import dev.holdpoint.store.Format;
import dev.holdpoint.thread.LogPage;
import dev.holdpoint.thread.Notice;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.Run;
import dev.holdpoint.thread.StoredCall;
import dev.holdpoint.thread.StoredMessage;
import dev.holdpoint.thread.ThreadHeader;
import dev.holdpoint.thread.Turn;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.zip.Deflater;

/**
 * Encodes documents as JSON without nulls, zeros or empty lists. Long ones are also deflated.
 */
final class Encoding {
    private static final ObjectMapper MAPPER = mapper();
    /** Even a short log page shrinks, since the dictionary has its field names. */
    private static final int MIN_DEFLATED_PAGE_LENGTH = 120;
    /** For questions, messages, prompts and ended turns, which are seldom written again. */
    private static final int MIN_DEFLATED_LENGTH = 200;
    /** For the other documents, where a smaller saving would not repay the CPU. */
    private static final int MIN_DEFLATED_LENGTH_OF_OTHERS = 1_500;
    /** The first byte of a zlib stream, with which no JSON begins. */
    private static final byte DEFLATED = 0x78;
    /** The dictionary is part of the stored format, and must not change. */
    private static final Deflation DEFLATION = new Deflation(Deflater.DEFAULT_COMPRESSION, """
            "questions":[{"number":,"run":,"agent":"","step":"","reference":"","posed":{"type":"","prompt":"",\
            "form":{"kind":"choice","options":["yes_no"]},"payload":{},"terms":{"fallback":null}},"asked_at":,"conditions":{}}],\
            "wording":" Reply with one of: {"event":"ended","ending":{"status":"interrupted","complete","at":,"messages":},\
            "calls":[{"node":"","step":"","messages":,"prompt":"","usage":{"input_tokens":,"output_tokens":},"millis":}],\
            {"event":"node_done","report":{"node":"","written":{},"messages":[{"role":"assistant","text":""}]},"next":"__END__",\
            {"first":1,"events":[{"event":"token","node":"","text":"","opens":true},""");

    /**
     * A document's bytes.
     *
     * @param jsonLength the length before deflating, without the blobs
     * @param format the oldest thread format that may hold them
     * @param blobs the long strings that were taken out of them, by name
     */
    @SuppressWarnings("ArrayRecordComponent") // Never compared, and copying the array would be wasteful.
    record Encoded(byte[] bytes, int jsonLength, int format, Map<String, byte[]> blobs) {}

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
        return encode(value, false);
    }

    /** {@code midTurn} says that a small thread has a running turn, whose end will write its run again. */
    static Encoded encode(Object value, boolean midTurn) {
        var tracker = new FormatTracker();
        var out = new ByteArrayOutputStream();
        var blobs = new Blobs.Extractor();
        try (JsonGenerator plain = MAPPER.createGenerator(out)) {
            // Every release must be able to read a header's format, so a header stays plain JSON.
            MAPPER.writer()
                    .withAttribute(FormatTracker.class, tracker)
                    .writeValue(value instanceof ThreadHeader ? plain : blobs.around(plain), value);
        } catch (IOException e) {
            throw new IllegalArgumentException("A " + value.getClass().getSimpleName() + " cannot be stored.", e);
        }
        byte[] json = out.toByteArray();
        return new Encoded(
                blobs.prefix(isWorthDeflating(value, json.length, midTurn) ? DEFLATION.deflate(json) : json),
                json.length,
                Math.max(tracker.format(), blobs.found().isEmpty() ? Format.FIRST : Blobs.FORMAT),
                blobs.found());
    }

    static boolean isShortLived(Object value, boolean midTurn) {
        return switch (value) {
            case ThreadHeader _, Run _ -> midTurn;
            case LogPage page -> midTurn && page.hasRoom();
            case Notice.Outbox _ -> true;
            default -> false;
        };
    }

    private static boolean isWorthDeflating(Object value, int length, boolean midTurn) {
        return switch (value) {
            case ThreadHeader _ -> false;
            case Run _ when midTurn -> false;
            case LogPage page -> length >= MIN_DEFLATED_PAGE_LENGTH && !page.hasRoom();
            case QuestionRecord _, StoredMessage _, StoredCall _, SharedText _, Turn _ -> length >= MIN_DEFLATED_LENGTH;
            default -> length >= MIN_DEFLATED_LENGTH_OF_OTHERS;
        };
    }

    /** Decodes a document with an empty string in place of each blob. */
    static <T> T decode(byte[] bytes, Class<T> type) throws IOException {
        return MAPPER.readValue(json(bytes), type);
    }

    /** Decodes what {@link #json} gave. {@code blobs} gives the text of each blob that the document refers to. */
    static <T> T decode(byte[] json, Class<T> type, Map<String, String> references, UnaryOperator<String> blobs)
            throws IOException {
        if (references.isEmpty()) return MAPPER.readValue(json, type);
        return MAPPER.treeToValue(Blobs.restore(MAPPER.readTree(json), references, blobs), type);
    }

    static byte[] json(byte[] stored) throws IOException {
        byte[] bytes = Blobs.withoutPrefix(stored);
        return bytes[0] == DEFLATED ? DEFLATION.inflate(bytes) : bytes;
    }
}
