package dev.holdpoint.http.audit;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.audit.AuditReader;
import dev.holdpoint.json.Json;
import java.io.IOException;
import java.io.Writer;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Writes entries as RFC 4180 rows, in which a spreadsheet finds no formula. */
final class CsvEncoder implements AuditReader.Output {
    private static final List<String> COLUMNS = List.of(
            "id",
            "seq",
            "type",
            "at",
            "actor",
            "actor_id",
            "run_id",
            "agent",
            "owner",
            "question_id",
            "question_type",
            "rule",
            "prompt",
            "payload",
            "value",
            "comment",
            "status",
            "action",
            "result",
            "erased",
            "prev_hash",
            "hash");

    /** Without it, Excel reads the file in the system's code page. */
    private static final char BYTE_ORDER_MARK = '\uFEFF';

    /** Spreadsheets skip leading blanks, and some accept the full-width signs. */
    private static final Pattern FORMULA =
            Pattern.compile("[\\p{Z}\\p{Cc}\\p{Cf}&&[^\\t\\r]]*+[-=+@\\t\\r\\uFF0B\\uFF0D\\uFF1D\\uFF20]");

    private final Writer out;

    private CsvEncoder(Writer out) {
        this.out = out;
    }

    /** Writes the header. */
    static CsvEncoder begin(Writer out) throws IOException {
        out.write(BYTE_ORDER_MARK + String.join(",", COLUMNS) + "\r\n");
        return new CsvEncoder(out);
    }

    @Override
    public void write(ObjectNode entry) throws IOException {
        out.write(
                COLUMNS.stream().map(column -> cell(entry.path(column))).collect(Collectors.joining(",", "", "\r\n")));
    }

    private static String cell(JsonNode value) {
        if (value.isNull()) return "";
        String text = value.isTextual() ? value.textValue() : Json.text(value);
        return (FORMULA.matcher(text).lookingAt() ? "\"'" : "\"") + text.replace("\"", "\"\"") + "\"";
    }
}
