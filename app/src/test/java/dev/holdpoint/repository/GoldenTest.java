package dev.holdpoint.repository;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Vote;
import dev.holdpoint.json.Json;
import dev.holdpoint.store.Format;
import dev.holdpoint.wire.ResponseRecord;
import java.io.IOException;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Pins the JSON of every stored record. Unknown fields are ignored on reading, so without these files a renamed field
 * would silently read as its default. See "Stored data" in docs/reliability.md.
 */
class GoldenTest {
    private static final Path GOLDEN = Path.of("src/test/stored/golden");

    /** Types that are stored as JSON trees, in a state, a step or a payload. By name, since most are package-private. */
    private static final Map<String, String> VALUES = Map.ofEntries(
            Map.entry("delegate_position", "runtime.Delegation$Position"),
            Map.entry("effect_unconfirmed", "runtime.EffectSteps$Unconfirmed"),
            Map.entry("graph_position", "runtime.GraphRunner$Position"),
            Map.entry("graph_result", "runtime.RecordedResult"),
            Map.entry("graph_chat", "runtime.StockExecution$Chat"),
            Map.entry("history_summary", "api.Memory$Digest"),
            Map.entry("passage", "api.Passage"),
            Map.entry("tool_approval", "toolagent.ToolCallRunner$Approval"),
            Map.entry("tool_call", "toolagent.ToolCallRunner$Planned"),
            Map.entry("tool_consent", "toolagent.ToolCallRunner$Consent"),
            Map.entry("tool_edit", "toolagent.ToolApproval$Rebound"),
            Map.entry("tool_input", "toolagent.ToolInput$FormRequest"),
            Map.entry("tool_input_link", "toolagent.ToolInput$LinkRequest"),
            Map.entry("tool_needs_owner", "toolagent.ToolCallRunner$Absence"),
            Map.entry("tool_result", "toolagent.ToolCallRunner$Result"),
            Map.entry("support_analysis", "support.Triage$Analysis"),
            Map.entry("support_rating", "support.Triage$Rating"),
            Map.entry("support_clarification", "support.SupportAgent$Clarification"),
            Map.entry("support_escalation", "support.SupportAgent$Escalation"),
            Map.entry("support_ticket", "support.Ticket"),
            Map.entry("review_decision", "review.CodeReviewAgent$ReviewDecision"),
            Map.entry("incident", "incident.Incident"),
            Map.entry("incident_triage", "incident.Specialist$Triage"),
            Map.entry("incident_summary", "incident.Specialist$Summary"),
            Map.entry("incident_comms", "incident.Specialist$Comms"),
            Map.entry("incident_report", "incident.Specialist$Report"));

    /** One element of a golden file's array. */
    record Example(int format, String name, int index, Class<?> type, JsonNode json) {
        @Override
        public String toString() {
            return "format-" + format + " " + name + "[" + index + "]";
        }
    }

    static List<Example> documents() throws Exception {
        return examples("documents", documentTypes());
    }

    static List<Example> values() throws Exception {
        return examples("values", valueTypes());
    }

    @ParameterizedTest
    @MethodSource("documents")
    void aDocumentIsWrittenAsItWasRead(Example golden) throws IOException {
        Encoding.Encoded encoded = Encoding.encode(decode(golden));

        assertThat(Encoding.decode(encoded.bytes(), JsonNode.class)).isEqualTo(golden.json());
        assertThat(encoded.format()).as("the format that writing it needs").isEqualTo(golden.format());
    }

    @ParameterizedTest
    @MethodSource("values")
    void aValueIsWrittenAsItWasRead(Example golden) {
        JsonNode written = Json.parse(Json.text(Json.tree(Json.convert(golden.json(), golden.type()))))
                .orElseThrow();

        assertThat(withoutDefaults(written)).isEqualTo(withoutDefaults(golden.json()));
    }

    @Test
    void everyDocumentHasAGoldenUnderItsName() throws Exception {
        assertThat(documents().stream().map(Example::name))
                .containsAll(documentTypes().keySet());
    }

    @Test
    void everyPartOfADocumentIsInTheGoldensOfTheFormatThatItIsMarkedWith() throws Exception {
        var firstGolden = new HashMap<String, Integer>();
        for (Example golden : documents()) {
            StoredParts.setIn(decode(golden)).forEach(part -> firstGolden.merge(part, golden.format(), Math::min));
        }
        var problems = new ArrayList<String>();
        StoredParts.reachableFrom(documentTypes().values()).forEach((part, since) -> {
            Integer found = firstGolden.get(part);
            if (found == null) problems.add(part + " is set in no golden. Add one to format-" + Format.CURRENT + ".");
            else if (found > since) problems.add(part + " is new in format " + found + " and lacks @SinceFormat.");
            else if (found < since) problems.add(part + " is in format " + found + " but marked " + since + ".");
        });

        assertThat(problems).isEmpty();
    }

    @Test
    void everyPartOfAValueIsInAGoldenAndReliesOnNoMark() throws Exception {
        Map<String, Integer> parts = StoredParts.reachableFrom(valueTypes().values());
        parts.keySet()
                .removeAll(StoredParts.reachableFrom(documentTypes().values()).keySet());

        assertThat(values().stream()
                        .flatMap(golden -> StoredParts.setIn(Json.convert(golden.json(), golden.type())).stream()))
                .containsAll(parts.keySet());
        assertThat(parts)
                .as("@SinceFormat has no effect inside a JSON tree")
                .allSatisfy((_, since) -> assertThat(since).isEqualTo(Format.FIRST));
    }

    /** zlib checks the dictionary's checksum, so any change to it fails here. */
    @Test
    void aDeflatedDocumentStillInflates() throws IOException {
        Path folder = GOLDEN.resolve("format-1");

        assertThat(Encoding.decode(Files.readAllBytes(folder.resolve("l1.2.zlib")), JsonNode.class))
                .isEqualTo(read(folder.resolve("documents/l1.2.json")).get(0));
    }

    private static Object decode(Example golden) throws IOException {
        return Encoding.decode(golden.json().toString().getBytes(UTF_8), golden.type());
    }

    /** By stored name. A factory's int parameters are 1, 2 and so on, an enum is its first constant, and any other is "KEY". */
    static Map<String, Class<?>> documentTypes() throws ReflectiveOperationException {
        var docs = new ArrayList<Doc<?>>();
        for (Field field : Doc.class.getDeclaredFields()) {
            if (field.getType() == Doc.class) docs.add((Doc<?>) field.get(null));
        }
        for (Method factory : Doc.class.getDeclaredMethods()) {
            if (factory.getReturnType() != Doc.class || !Modifier.isStatic(factory.getModifiers())) continue;
            var arguments = new Object[factory.getParameterCount()];
            for (int i = 0; i < arguments.length; i++) arguments[i] = argument(factory.getParameterTypes()[i], i);
            docs.add((Doc<?>) factory.invoke(null, arguments));
        }
        var types = new TreeMap<String, Class<?>>();
        docs.forEach(doc -> assertThat(types.put(doc.name(), doc.type()))
                .as("another document named " + doc.name())
                .isNull());
        return types;
    }

    private static Object argument(Class<?> type, int index) {
        if (type.isEnum()) return type.getEnumConstants()[0];
        return type == int.class ? index + 1 : "KEY";
    }

    private static Map<String, Class<?>> valueTypes() throws ClassNotFoundException {
        var types = new TreeMap<String, Class<?>>();
        for (var value : VALUES.entrySet())
            types.put(value.getKey(), Class.forName("dev.holdpoint." + value.getValue()));
        return types;
    }

    private static List<Example> examples(String kind, Map<String, Class<?>> types) throws IOException {
        var examples = new ArrayList<Example>();
        for (int format = Format.FIRST; format <= Format.CURRENT; format++) {
            Path folder = GOLDEN.resolve("format-" + format).resolve(kind);
            if (!Files.exists(folder)) continue;
            try (Stream<Path> files = Files.list(folder)) {
                for (Path file : files.sorted().toList()) {
                    String name = file.getFileName().toString().replace(".json", "");
                    assertThat(types).as("a type for " + file).containsKey(name);
                    JsonNode array = read(file);
                    assertThat(array.isArray()).as(file + " holds an array").isTrue();
                    assertThat(array.toString()).as(file.toString()).doesNotContain("dev.holdpoint");
                    for (int i = 0; i < array.size(); i++)
                        examples.add(new Example(format, name, i, types.get(name), array.get(i)));
                }
            }
        }
        return examples;
    }

    private static JsonNode read(Path file) throws IOException {
        return Json.parse(Files.readString(file)).orElseThrow(() -> new AssertionError(file + " is not JSON."));
    }

    /** A JSON tree is written with its defaults, so a component that is added later shows up in an old value. */
    private static JsonNode withoutDefaults(JsonNode json) {
        if (json.isArray())
            return Json.array()
                    .addAll(json.valueStream().map(GoldenTest::withoutDefaults).toList());
        if (!json.isObject()) return json;
        var kept = Json.object();
        json.forEachEntry((name, value) -> {
            if (!List.of("null", "false", "0", "[]").contains(value.toString())) kept.set(name, withoutDefaults(value));
        });
        return kept;
    }

    /** The engine stores a turn's attachment as plain JSON, so its type is pinned here. */
    @Test
    void theResponsesRecordReadsAndWritesItsGolden() throws IOException {
        JsonNode golden = read(GOLDEN.resolve("format-1/documents/v1.json")).get(0);

        assertThat(ResponseRecord.of((ObjectNode) golden).content(text -> text)).isEqualTo(golden);
    }

    /** A vote is a public class and no record, so it is pinned here. */
    @Test
    void theVotesThatANodeIsGivenReadAndWriteTheirGolden() throws IOException {
        JsonNode golden = read(GOLDEN.resolve("format-2/votes.json"));

        assertThat(Json.tree(Json.convert(golden, Vote[].class))).isEqualTo(golden);
    }
}
