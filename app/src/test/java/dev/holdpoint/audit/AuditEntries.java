package dev.holdpoint.audit;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.AuditEntry;
import dev.holdpoint.thread.QuestionRecord;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;

/** Entries for tests to append, and ways to read them back. */
public final class AuditEntries {
    /** Text and numbers that encoders tend to change. */
    public static final String AWKWARD = "Zo\u00eb \u2028 \ud83d\ude00 \ud800 \"q\" \\ \r\n\u0000";

    private AuditEntries() {}

    public static String run(int number) {
        return "00000000-0000-4000-a000-%04d00000001".formatted(number);
    }

    /** A vote of Bo's, whose comment is its id. */
    public static AuditEntry vote(String id, int run, long at) {
        return vote(id, run, at, id, Json.object().put("amount", 5000));
    }

    public static AuditEntry vote(String id, int run, long at, String comment, ObjectNode payload) {
        return new AuditEntry(
                id,
                "question.voted",
                at,
                new QuestionRecord.Person("Bo", "key:bo"),
                run(run),
                "shop",
                "key:ada",
                new AuditEntry.Asked(run(run).replaceFirst("1$", "2"), "tool_approval", "large", "Refund?", payload),
                new AuditEntry.Detail(null, Json.tree(true), comment, null, null),
                null);
    }

    public static AuditFilter ofRun(String runId) {
        return new AuditFilter(
                Optional.of(runId),
                Optional.empty(),
                Optional.empty(),
                Optional.empty(),
                Optional.empty(),
                Optional.empty());
    }

    public static AuditEntry awkward(String id, int run, long at) {
        ObjectNode payload = Json.object()
                .put("\ud83d\ude00", AWKWARD)
                .put("price", new BigDecimal("20.50"))
                .put("exact", new BigDecimal("12345678901234567890.000000000000000001"))
                .put("float", 0.1f)
                .putNull("nothing");
        return vote(id, run, at, AWKWARD, payload);
    }

    public static List<ObjectNode> export(AuditLog log, AuditFilter filter) throws IOException {
        var lines = new ArrayList<ObjectNode>();
        log.reader().export(filter, 0, lines::add);
        return lines;
    }

    /** One of the log's stored documents, as JSON text. */
    public static String inflated(byte[] document) throws IOException {
        return Packing.unpack(document, ObjectNode.class).toString();
    }

    public static String jsonl(List<ObjectNode> lines) {
        return lines.stream().map(line -> Json.text(line) + "\n").collect(Collectors.joining());
    }

    public static Verdict verify(String file) throws IOException {
        return ExportVerifier.verify(new ByteArrayInputStream(file.getBytes(UTF_8)));
    }

    public static Verdict.Intact intact(List<ObjectNode> lines) throws IOException {
        Verdict verdict = verify(jsonl(lines));
        assertThat(verdict).isInstanceOf(Verdict.Intact.class);
        return (Verdict.Intact) verdict;
    }
}
