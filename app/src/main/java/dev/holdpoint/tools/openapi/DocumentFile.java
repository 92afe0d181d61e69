package dev.holdpoint.tools.openapi;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.holdpoint.config.SettingException;
import dev.holdpoint.config.TextFiles;
import dev.holdpoint.json.Json;
import dev.holdpoint.yaml.YamlMistake;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Optional;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;
import org.yaml.snakeyaml.nodes.Tag;

/** Reads one JSON or YAML file as a tree. An alias shares its anchor's tree, so the result must not be changed. */
final class DocumentFile {
    private static final int MAX_DEPTH = 100;

    /** Aliases are limited by what they expand to and not by their number, since a sound document may have thousands. */
    private static final int MAX_VALUES = 5_000_000;

    private final Path file;
    private final Warnings warnings;
    private final IdentityHashMap<Node, Tree> anchored = new IdentityHashMap<>();

    /** {@code values} and {@code depth} count every alias as a copy. */
    private record Tree(JsonNode json, long values, int depth) {}

    private DocumentFile(Path file, Warnings warnings) {
        this.file = file;
        this.warnings = warnings;
    }

    /** JSON is tried first, because it may be indented with tabs, which YAML rejects. */
    static Part read(Path file, Warnings warnings) {
        try {
            String text = TextFiles.read(file);
            var reader = new DocumentFile(file, warnings);
            return new Part(file, "", reader.json(text).orElseGet(() -> reader.yaml(text)));
        } catch (IOException e) {
            throw new SettingException(file + " cannot be read (" + e.getClass().getSimpleName() + ").");
        }
    }

    private Optional<JsonNode> json(String text) {
        Optional<JsonNode> parsed = Json.parse(text);
        try {
            if (parsed.isPresent())
                Json.dialect()
                        .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
                        .build()
                        .readTree(text);
        } catch (JsonProcessingException e) {
            warnOfRepeat(e.getLocation().getLineNr());
        }
        return parsed;
    }

    private JsonNode yaml(String text) {
        var options = new LoaderOptions();
        options.setCodePointLimit(Integer.MAX_VALUE);
        options.setMaxAliasesForCollections(Integer.MAX_VALUE);
        options.setNestingDepthLimit(MAX_DEPTH);
        try {
            Node root = new Yaml(options).compose(new StringReader(text));
            if (root == null) throw new SettingException(file + " is empty.");
            return tree(root, 0).json();
        } catch (MarkedYAMLException e) {
            int line = e.getProblemMark() == null ? 1 : e.getProblemMark().getLine() + 1;
            throw new SettingException(file + ":" + line + ": this is not valid YAML or JSON: "
                    + YamlMistake.pasted(text, line)
                            .orElse((e.getContext() == null ? "" : e.getContext() + ", ") + e.getProblem() + "."));
        } catch (YAMLException | NumberFormatException e) {
            throw new SettingException(file + ": this is not valid YAML or JSON: " + e.getMessage() + ".");
        }
    }

    private Tree tree(Node node, int level) {
        Tree known = anchored.get(node);
        if (known != null) return known;
        if (node.isTwoStepsConstruction()) throw wrong(node, "*" + node.getAnchor() + " is used within itself.");
        if (level > MAX_DEPTH) throw wrong(node, "this is nested too deeply.");
        Tree tree = switch (node) {
            case MappingNode mapping -> mapping(mapping, level);
            case SequenceNode list -> {
                List<Tree> items = list.getValue().stream()
                        .map(item -> tree(item, level + 1))
                        .toList();
                yield holding(Json.array().addAll(items.stream().map(Tree::json).toList()), items);
            }
            default -> new Tree(scalar((ScalarNode) node), 1, 0);
        };
        if (tree.values() > MAX_VALUES || tree.depth() > MAX_DEPTH)
            throw wrong(node, "this is too large or too deep once its aliases are expanded.");
        if (node.getAnchor() != null) anchored.put(node, tree);
        return tree;
    }

    /** SnakeYAML's own merging is not used, since it never finishes merging a mapping into itself. */
    private Tree mapping(MappingNode mapping, int level) {
        List<Tree> values = mapping.getValue().stream()
                .map(pair -> tree(pair.getValueNode(), level + 1))
                .toList();
        ObjectNode object = Json.object();
        var written = new HashSet<String>();
        for (int i = 0; i < values.size(); i++) {
            NodeTuple pair = mapping.getValue().get(i);
            JsonNode value = values.get(i).json();
            if (!(pair.getKeyNode() instanceof ScalarNode key))
                throw wrong(
                        pair.getKeyNode(), "a field's name must be text. Put it in quotes if it starts with { or [.");
            if (key.getTag().equals(Tag.MERGE)) {
                for (JsonNode merged : value.isArray() ? value : List.of(value)) {
                    if (!merged.isObject()) throw wrong(key, "<< needs a mapping, or a list of them.");
                    merged.forEachEntry(object::putIfAbsent);
                }
            } else {
                if (!written.add(key.getValue()))
                    warnOfRepeat(key.getStartMark().getLine() + 1);
                object.set(key.getValue(), value);
            }
        }
        return holding(object, values);
    }

    private static Tree holding(JsonNode json, List<Tree> children) {
        return new Tree(
                json,
                1 + children.stream().mapToLong(Tree::values).sum(),
                1 + children.stream().mapToInt(Tree::depth).max().orElse(0));
    }

    /** Only JSON's own literals get a type, so that "NO", "010" and "True" keep their spelling until their use is known. */
    private static JsonNode scalar(ScalarNode node) {
        if (node.getTag().equals(Tag.NULL)) return NullNode.getInstance();
        TextNode text = TextNode.valueOf(node.getValue());
        return node.getTag().equals(Tag.STR)
                ? text
                : Json.parse(node.getValue()).orElse(text);
    }

    private void warnOfRepeat(int line) {
        warnings.add(
                new Part(file, "line " + line, NullNode.getInstance()),
                "repeats a field's name, so the earlier value is ignored.");
    }

    private SettingException wrong(Node node, String problem) {
        return new SettingException(file + ":" + (node.getStartMark().getLine() + 1) + ": " + problem);
    }
}
