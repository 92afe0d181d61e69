package dev.holdpoint.yaml;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Text;
import dev.holdpoint.config.SettingException;
import dev.holdpoint.config.TextFiles;
import dev.holdpoint.json.Json;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.registry.Spelling;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.yaml.snakeyaml.DumperOptions;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.events.AliasEvent;
import org.yaml.snakeyaml.events.CollectionEndEvent;
import org.yaml.snakeyaml.events.CollectionStartEvent;
import org.yaml.snakeyaml.events.Event;
import org.yaml.snakeyaml.events.ScalarEvent;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;
import org.yaml.snakeyaml.nodes.Tag;

/** A node of a YAML file. Its errors name the file, the line and the field. */
public record Entry(Path file, String path, Node node) {
    private static final int MAX_DEPTH = 100;

    public static Entry read(Path file) {
        return read(file, true);
    }

    /** For a file of expressions, where YAML would take a leading {@code !} for a tag and drop it. */
    public static Entry readWithoutTags(Path file) {
        return read(file, false);
    }

    private static Entry read(Path file, boolean allowTags) {
        String text = "";
        try {
            var options = new LoaderOptions();
            options.setMergeOnCompose(true);
            options.setCodePointLimit(Integer.MAX_VALUE);
            text = TextFiles.read(file);
            if (!allowTags) refuseTags(file, new Yaml(options).parse(new StringReader(text)));
            if (text.contains("<<")) refuseCycles(file, new Yaml(options).parse(new StringReader(text)));
            Node root = new Yaml(options).compose(new StringReader(text));
            if (root == null) throw new SettingException(file + " is empty.");
            return new Entry(file, "", root);
        } catch (MarkedYAMLException e) {
            int line = e.getProblemMark() == null ? 1 : e.getProblemMark().getLine() + 1;
            throw new SettingException(file + ":" + line + ": this is not valid YAML: "
                    + YamlMistake.pasted(text, line).orElseGet(() -> explain(e, allowTags)));
        } catch (NumberFormatException e) {
            // SnakeYAML lets this through from an escape that is cut short or out of range.
            throw new SettingException(file + ": this is not valid YAML: a backslash starts an invalid escape.");
        } catch (IOException | YAMLException e) {
            throw new SettingException(file + " cannot be read (" + e.getClass().getSimpleName() + ").");
        }
    }

    private static String explain(MarkedYAMLException e, boolean allowTags) {
        if ("but found another document".equals(e.getProblem()))
            return "--- starts a second document, and the file must have only one.";
        return e.getProblem() + "."
                + (allowTags
                        ? ""
                        : " An expression with a leading !, \" or [, or with a colon, needs single quotes around it.");
    }

    private static void refuseTags(Path file, Iterable<Event> events) {
        for (Event event : events) {
            if ((event instanceof ScalarEvent scalar && scalar.getTag() != null)
                    || (event instanceof CollectionStartEvent start && start.getTag() != null))
                throw new SettingException(file + ":" + (event.getStartMark().getLine() + 1)
                        + ": YAML reads a leading ! as a tag. Put the whole value in single quotes.");
        }
    }

    /** SnakeYAML never finishes merging a mapping into itself, so an alias within its own anchor is refused first. */
    private static void refuseCycles(Path file, Iterable<Event> events) {
        var enclosing = new ArrayList<String>();
        for (Event event : events) {
            if (event instanceof CollectionStartEvent start) enclosing.add(Objects.toString(start.getAnchor(), ""));
            else if (event instanceof CollectionEndEvent) enclosing.removeLast();
            else if (event instanceof AliasEvent alias && enclosing.contains(alias.getAnchor()))
                throw new SettingException(file + ":" + (alias.getStartMark().getLine() + 1) + ": *" + alias.getAnchor()
                        + " is used within itself.");
        }
    }

    public SettingException wrong(String problem) {
        return new SettingException(describe(problem));
    }

    public String describe(String problem) {
        return file + ":" + (node.getStartMark().getLine() + 1) + ": " + (path.isEmpty() ? "the file" : path) + " "
                + problem;
    }

    /** The error for an unknown name, with a suggestion. {@code what} is the kind of name, such as "field". */
    public SettingException unknown(String what, String given, Collection<String> known) {
        return wrong("has no " + what + " \"" + given + "\". "
                + Spelling.nearest(given.toLowerCase(Locale.ROOT), known)
                        .map(meant -> "Did you mean " + meant + "?")
                        .orElse("Choose from: " + String.join(", ", new TreeSet<>(known)) + "."));
    }

    public boolean isText() {
        return node instanceof ScalarNode;
    }

    public boolean isNull() {
        return node.getTag().equals(Tag.NULL);
    }

    /** Whether this is a {@code |} block, the only style of text whose lines YAML does not join. */
    public boolean keepsLines() {
        return node instanceof ScalarNode scalar && scalar.getScalarStyle() == DumperOptions.ScalarStyle.LITERAL;
    }

    public boolean isUnquoted() {
        return node instanceof ScalarNode scalar && scalar.isPlain();
    }

    public boolean isList() {
        return node instanceof SequenceNode;
    }

    /** The mapping's members, by their names as written. Members with a null value are omitted. */
    public Map<String, Entry> members() {
        var members = new LinkedHashMap<String, Entry>();
        for (NodeTuple pair : pairs()) {
            String name = keyOf(pair).text();
            Entry value = new Entry(file, path.isEmpty() ? name : path + "." + name, pair.getValueNode());
            if (!value.node().getTag().equals(Tag.NULL) && members.put(name, value) != null)
                throw keyOf(pair).wrong("has " + name + " twice.");
        }
        return members;
    }

    /** Throws if the mapping has a duplicate field, or a field that is not in {@code fields}. */
    public Entry only(Collection<String> fields) {
        var seen = new HashSet<String>();
        for (NodeTuple pair : pairs()) {
            String name = keyOf(pair).text();
            String field = fields.stream()
                    .filter(known -> same(known, name))
                    .findFirst()
                    .orElseThrow(() -> keyOf(pair).unknown("field", name, fields));
            if (!seen.add(field)) throw keyOf(pair).wrong("has " + field + " twice.");
        }
        return this;
    }

    /** Throws if a field of the mapping has no value, which {@link #find} would treat as absent. */
    public Entry withoutBlanks() {
        for (NodeTuple pair : pairs()) {
            if (pair.getValueNode().getTag().equals(Tag.NULL))
                throw keyOf(pair).wrong("has " + keyOf(pair).text() + " with no value. Give it one, or remove it.");
        }
        return this;
    }

    /** Whether the field is there with nothing after its colon, as when all its items are commented out. */
    public boolean hasBlank(String field) {
        return pairs().stream()
                .anyMatch(pair -> same(field, keyOf(pair).text())
                        && pair.getValueNode() instanceof ScalarNode value
                        && value.isPlain()
                        && value.getValue().isEmpty());
    }

    public Optional<Entry> find(String field) {
        return members().entrySet().stream()
                .filter(member -> same(field, member.getKey()))
                .map(Map.Entry::getValue)
                .findFirst();
    }

    public Entry get(String field) {
        return find(field).orElseThrow(() -> wrong("needs " + field + "."));
    }

    /** The list's items. A single value is treated as a list of one. */
    public List<Entry> items() {
        if (!(node instanceof SequenceNode list)) return List.of(this);
        return IntStream.range(0, list.getValue().size())
                .mapToObj(i ->
                        new Entry(file, path + "[" + i + "]", list.getValue().get(i)))
                .toList();
    }

    public String text() {
        if (node instanceof ScalarNode scalar) return Text.trim(scalar.getValue());
        throw wrong("must be text. Put it in quotes if it starts with { or [.");
    }

    public String choice(String what, Collection<String> known) {
        return known.stream()
                .filter(name -> same(name, text()))
                .findFirst()
                .orElseThrow(() -> unknown(what, text(), known));
    }

    public <E extends Enum<E>> E choice(Class<E> type) {
        List<String> names = Stream.of(type.getEnumConstants())
                .map(constant -> constant.name().toLowerCase(Locale.ROOT))
                .toList();
        return type.getEnumConstants()[names.indexOf(choice("value", names))];
    }

    public double number(double min, double max) {
        return Json.parse(text())
                .filter(JsonNode::isNumber)
                .map(JsonNode::doubleValue)
                .filter(number -> number >= min && number <= max)
                .orElseThrow(
                        () -> wrong("must be a number from " + Json.text(min).replaceFirst("\\.0$", "") + " to "
                                + String.format(Locale.ROOT, "%.0f", max) + "."));
    }

    public int wholeNumber(int min, int max) {
        double number = number(min, max);
        if (number != Math.rint(number)) throw wrong("must be a whole number.");
        return (int) number;
    }

    /** Resolves this value as the path of an existing file, relative to the YAML file. */
    public Path sibling() {
        Path named = resolve(text());
        if (!Files.isRegularFile(named)) throw wrong("names " + named + ", which is not a file.");
        return named;
    }

    /** Resolves a path that this value gives, relative to the YAML file. */
    public Path resolve(String given) {
        try {
            return file.resolveSibling(given.replace('\\', '/'));
        } catch (InvalidPathException e) {
            throw wrong("has a character that a path cannot have here.");
        }
    }

    public JsonNode json() {
        return json(0);
    }

    private JsonNode json(int depth) {
        if (depth > MAX_DEPTH) throw wrong("is nested too deeply.");
        if (isNull()) return NullNode.getInstance();
        if (node instanceof ScalarNode scalar) {
            // Only true, false and JSON's numbers get a type, so that "no" and "1:30" stay text.
            String text = scalar.getValue();
            if (!scalar.isPlain()) return Json.tree(text);
            return Json.parse(text.matches("True|TRUE|False|FALSE") ? text.toLowerCase(Locale.ROOT) : text)
                    .orElse(Json.tree(text));
        }
        if (isList())
            return Json.array()
                    .addAll(items().stream().map(item -> item.json(depth + 1)).toList());
        ObjectNode object = Json.object();
        members().forEach((name, value) -> object.set(name, value.json(depth + 1)));
        // In a JSON Schema, this is the one keyword whose null is a constraint.
        if (pairs().stream().anyMatch(pair -> keyOf(pair).text().equals("const")))
            object.putIfAbsent("const", NullNode.getInstance());
        return object;
    }

    /** A mapping at this place with these members, each of which keeps its own line. */
    public Entry withMembers(Map<String, Entry> members) {
        List<NodeTuple> pairs = members.entrySet().stream()
                .map(member -> {
                    Node value = member.getValue().node();
                    return new NodeTuple(
                            new ScalarNode(
                                    Tag.STR,
                                    member.getKey(),
                                    value.getStartMark(),
                                    value.getStartMark(),
                                    DumperOptions.ScalarStyle.PLAIN),
                            value);
                })
                .toList();
        return new Entry(
                file,
                path,
                new MappingNode(
                        Tag.MAP, true, pairs, node.getStartMark(), node.getEndMark(), DumperOptions.FlowStyle.BLOCK));
    }

    private List<NodeTuple> pairs() {
        if (node instanceof MappingNode mapping) return mapping.getValue();
        throw wrong("must be a mapping of fields, such as name: value.");
    }

    private Entry keyOf(NodeTuple pair) {
        return new Entry(file, path, pair.getKeyNode());
    }

    private static boolean same(String known, String given) {
        return AgentRegistry.plain(known).equals(AgentRegistry.plain(given));
    }
}
