package dev.holdpoint.audit;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;

/**
 * An entry's place in one export. The chain cannot show that a file has lost its first or last lines, or any line of a
 * filtered export, and these marks can.
 *
 * @param line counts from 1
 * @param filter the conditions of the export; empty if it is the whole log
 * @param check a hash of the other components, the entry's hash, whether it is erased, and the check of the line before
 */
record ExportMark(long line, boolean last, JsonNode filter, String check) {
    static final String FIELD = "export";

    static ExportMark before(JsonNode filter) {
        return new ExportMark(0, false, filter, Facts.NO_HASH);
    }

    ExportMark next(JsonNode entry, boolean isLast) {
        ArrayNode covered = Json.array()
                .add(check)
                .add(line + 1)
                .add(isLast)
                .add(filter)
                .add(entry.get("hash"))
                .add(entry.get("erased"));
        return new ExportMark(line + 1, isLast, filter, CanonicalJson.hash(covered));
    }

    ObjectNode toJson() {
        return Json.object()
                .put("line", line)
                .put("last", last)
                .put("check", check)
                .set("filter", filter);
    }
}
