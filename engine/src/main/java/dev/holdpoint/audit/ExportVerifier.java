package dev.holdpoint.audit;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Decimals;
import dev.holdpoint.json.Json;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Optional;

/** Checks a JSONL export, and holds one entry at a time. */
public final class ExportVerifier {
    private static final ObjectMapper MAPPER = Decimals.exact(JsonMapper.builder(Json.factory()
                    .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
                    .build()))
            .build();

    private static final String NOT_AN_EXPORT = "It is not an export from /audit?format=jsonl.";

    private ExportMark mark = ExportMark.before(Json.object());
    private long erased;
    private long firstSeq;
    private long lastSeq;
    private String firstPrevHash = Facts.NO_HASH;
    private String lastHash = Facts.NO_HASH;

    private ExportVerifier() {}

    /** Jackson detects UTF-8, UTF-16 and UTF-32, with or without a byte-order mark, and any white space may part entries. */
    public static Verdict verify(InputStream export) throws IOException {
        try (JsonParser parser = MAPPER.createParser(export)) {
            return new ExportVerifier().verify(parser);
        }
    }

    private Verdict verify(JsonParser parser) throws IOException {
        long line = 0;
        try {
            while (parser.nextToken() != null) {
                if (line == 0 && !parser.isExpectedStartObjectToken()) return new Verdict.Unreadable(NOT_AN_EXPORT);
                line = parser.currentTokenLocation().getLineNr();
                JsonNode entry = MAPPER.readTree(parser);
                if (mark.line() == 0 && !entry.has("hash") && !entry.has(ExportMark.FIELD))
                    return new Verdict.Unreadable(NOT_AN_EXPORT);
                Optional<String> problem = entry instanceof ObjectNode members
                        ? faultInContent(members).or(() -> faultInPlace(members))
                        : Optional.of("It is not an entry.");
                if (problem.isPresent()) return new Verdict.Broken(line, problem.get());
                accept(entry);
            }
        } catch (JsonProcessingException | NumberFormatException | ArithmeticException _) {
            if (line == 0) return new Verdict.Unreadable(NOT_AN_EXPORT);
            return new Verdict.Broken(
                    parser.getParsingContext().inRoot()
                            ? parser.currentLocation().getLineNr()
                            : line,
                    "It is not valid JSON, or repeats a field. It was changed or cut short.");
        }
        if (line == 0) return new Verdict.Unreadable("It has no entries. Either none matched, or they were removed.");
        if (!mark.last()) return new Verdict.Broken(line, "The export went on after this entry. Its end is missing.");
        return new Verdict.Intact(mark.line(), erased, firstSeq, lastSeq, mark.filter(), firstPrevHash, lastHash);
    }

    /** Every member that is not known to lie outside the hash is hashed, so an added one is a fault too. */
    private static Optional<String> faultInContent(ObjectNode entry) {
        ObjectNode facts = Json.object().setAll(entry);
        facts.remove(Words.FIELDS).remove(List.of("hash", "erased", ExportMark.FIELD));
        if (!CanonicalJson.hash(facts).equals(entry.path("hash").textValue())
                || !entry.path("erased").isBoolean())
            return Optional.of("The entry was changed: it does not match its hash.");
        if (entry.path("erased").booleanValue()) {
            return Words.FIELDS.stream()
                    .filter(name -> !entry.path(name).isNull())
                    .findFirst()
                    .map(name -> "The entry was changed: it is marked as erased, and its " + name + " is not null.");
        }
        ObjectNode words = Json.object().setAll(entry);
        return CanonicalJson.hash(words.retain(Words.FIELDS))
                        .equals(entry.path("words_hash").textValue())
                ? Optional.empty()
                : Optional.of("The entry was changed: its words do not match their hash.");
    }

    private Optional<String> faultInPlace(ObjectNode entry) {
        JsonNode given = entry.path(ExportMark.FIELD);
        if (mark.last()) return Optional.of("It comes after the export's last entry. It was added, repeated or moved.");
        ExportMark expected = markFor(entry);
        if (given.path("line").isNumber() && given.path("line").longValue() != expected.line()) {
            return Optional.of("Entry " + expected.line() + " of the export belongs here, and this is entry "
                    + given.path("line").longValue() + ". Entries were removed, repeated or moved.");
        }
        if (!CanonicalJson.hash(given).equals(CanonicalJson.hash(expected.toJson())))
            return Optional.of("The entry is not as it was exported: it does not match its export field.");
        return mark.line() == 0 ? Optional.empty() : faultInChain(entry);
    }

    private Optional<String> faultInChain(ObjectNode entry) {
        long seq = entry.path("seq").longValue();
        if (seq == lastSeq + 1) {
            return lastHash.equals(entry.path("prev_hash").textValue())
                    ? Optional.empty()
                    : Optional.of("The chain is broken: its prev_hash is not the hash of the entry before.");
        }
        return seq > lastSeq && !mark.filter().isEmpty()
                ? Optional.empty()
                : Optional.of("The chain is broken: seq " + seq + " follows seq " + lastSeq + ".");
    }

    private ExportMark markFor(JsonNode entry) {
        JsonNode given = entry.path(ExportMark.FIELD);
        return (mark.line() == 0 ? ExportMark.before(given.path("filter")) : mark)
                .next(entry, given.path("last").booleanValue());
    }

    private void accept(JsonNode entry) {
        mark = markFor(entry);
        lastSeq = entry.path("seq").longValue();
        lastHash = entry.path("hash").asText();
        if (entry.path("erased").booleanValue()) erased++;
        if (mark.line() == 1) {
            firstSeq = lastSeq;
            firstPrevHash = entry.path("prev_hash").asText();
        }
    }
}
