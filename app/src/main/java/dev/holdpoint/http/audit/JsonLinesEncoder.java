package dev.holdpoint.http.audit;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import com.fasterxml.jackson.databind.ObjectWriter;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.audit.AuditReader;
import dev.holdpoint.json.Json;
import java.io.IOException;
import java.io.Writer;

/**
 * Writes an entry on each line, in ASCII. No shell's code page can then change a line, no reader splits one at U+2028, and a
 * lone surrogate survives.
 */
final class JsonLinesEncoder implements AuditReader.Output {
    private static final ObjectWriter ASCII = Json.dialect()
            .build()
            .writer()
            .with(JsonWriteFeature.ESCAPE_NON_ASCII)
            .withoutFeatures(JsonGenerator.Feature.AUTO_CLOSE_TARGET, JsonGenerator.Feature.FLUSH_PASSED_TO_STREAM);

    private final Writer out;

    JsonLinesEncoder(Writer out) {
        this.out = out;
    }

    @Override
    public void write(ObjectNode entry) throws IOException {
        ASCII.writeValue(out, entry);
        out.write('\n');
    }
}
