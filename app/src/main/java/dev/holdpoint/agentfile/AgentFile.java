package dev.holdpoint.agentfile;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Memory;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.config.ModelDefaults;
import dev.holdpoint.config.SettingException;
import dev.holdpoint.config.TextFiles;
import dev.holdpoint.json.Json;
import dev.holdpoint.json.Schemas;
import dev.holdpoint.model.OwnProvider;
import dev.holdpoint.registry.DeclaredSchedule;
import dev.holdpoint.runtime.CompiledAgent;
import dev.holdpoint.toolagent.Instructions;
import dev.holdpoint.toolagent.ToolAgent;
import dev.holdpoint.toolagent.Toolbox;
import dev.holdpoint.yaml.Entry;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** An agent that a YAML file describes. */
final class AgentFile extends ToolAgent implements OwnProvider, DeclaredSchedule.Source {
    static final List<String> FIELDS = List.of(
            "$schema",
            "kind",
            "name",
            "description",
            "version",
            "examples",
            "instructions",
            "instructions_file",
            "structured_inputs",
            "model",
            "provider",
            "reasoning_effort",
            "max_output_tokens",
            "temperature",
            "top_p",
            "output_schema",
            "tools",
            "max_tool_rounds",
            "max_result_characters",
            "history_tokens",
            "schedules");

    private static final Logger LOG = LoggerFactory.getLogger(AgentFile.class);

    private final String version;
    private final Optional<String> model;
    private final List<String> examples;
    private final List<String> delegates;
    private final Optional<ModelSource> provider;
    private final List<DeclaredSchedule> schedules;

    /** {@code others} looks up another agent by name. It may find none until every file has been read. */
    AgentFile(
            Entry root, String version, ToolEntries entries, Memory memory, Function<String, Optional<Agent>> others) {
        int longestResult = longestResult(root);
        super(
                nameIn(root),
                root.find("description").map(Entry::text).orElse(nameIn(root)),
                instructions(root),
                toolboxes(root, entries, longestResult, others),
                tuning(root, memory, longestResult));
        root.find("kind").ifPresent(kind -> kind.choice("kind", List.of("prompt")));
        this.version = version;
        this.examples = root.find("examples").map(Entry::items).orElse(List.of()).stream()
                .map(Entry::text)
                .toList();
        this.model = root.find("model").map(entries.fields()::value).filter(name -> !name.isEmpty());
        this.delegates = delegatesIn(root).stream().map(Entry::text).toList();
        this.provider = root.find("provider").map(entry -> ProviderEntry.read(entry, model, entries.fields()));
        root.find("output_schema").ifPresent(OutputSchema::validate);
        this.schedules = ScheduleEntries.read(root, this);
        int tools = knownToolNames().size();
        if (tools > MAX_OFFERED_TOOLS)
            LOG.warn(
                    "{}",
                    root.get("tools")
                            .describe(
                                    "has at least " + tools + " tools in all, and a prompt takes " + MAX_OFFERED_TOOLS
                                            + ", so the model has to search for them. Name the ones that the agent needs in allowed_tools."));
    }

    static String nameIn(Entry root) {
        Entry given = root.only(FIELDS).get("name");
        String name = given.text().toLowerCase(Locale.ROOT).replaceAll("[- ]", "_");
        if (!CompiledAgent.NAME.matcher(name).matches())
            throw given.wrong("must start with a letter, and have up to 63 letters, digits, '-' and '_'.");
        return name;
    }

    static List<Entry> delegatesIn(Entry root) {
        return tools(root).stream()
                .filter(tool -> ToolEntries.typeOf(tool).equals("agent"))
                .map(tool -> tool.get("name"))
                .toList();
    }

    /** Reads a JSON or YAML file. JSON is tried first, because it may be indented with tabs, which YAML rejects. */
    static JsonNode document(Path file) {
        try {
            return Json.parse(TextFiles.read(file))
                    .orElseGet(() -> Entry.read(file).json());
        } catch (IOException e) {
            throw new SettingException(file + " cannot be read (" + e.getClass().getSimpleName() + ").");
        }
    }

    private static List<Entry> tools(Entry root) {
        return root.find("tools").map(Entry::items).orElse(List.of());
    }

    private static Instructions instructions(Entry root) {
        Optional<Entry> file = root.find("instructions_file");
        if (file.isPresent() && root.find("instructions").isPresent())
            throw file.get().wrong("cannot be given together with instructions.");
        String template;
        try {
            template = file.isPresent()
                    ? TextFiles.read(file.get().sibling()).replace("\r\n", "\n").strip()
                    : root.get("instructions").text();
        } catch (IOException e) {
            throw file.orElseThrow().wrong("cannot be read (" + e.getClass().getSimpleName() + ").");
        }
        List<String> placeholders = Instructions.of(template).placeholders();
        var defaults = new HashMap<String, String>();
        root.find("structured_inputs")
                .ifPresent(inputs -> inputs.members().forEach((name, input) -> {
                    if (!placeholders.contains(name)) throw input.wrong("has no {{" + name + "}} in the instructions.");
                    input.only(List.of("description", "required", "default_value", "schema"));
                    input.find("required")
                            .filter(required -> required.text().matches("(?i)false|no|off"))
                            .ifPresent(_ -> defaults.put(name, ""));
                    input.find("default_value").ifPresent(value -> defaults.put(name, value.text()));
                }));
        return new Instructions(template, defaults);
    }

    private static List<Toolbox> toolboxes(
            Entry root, ToolEntries entries, int longestResult, Function<String, Optional<Agent>> others) {
        var labels = new HashSet<String>();
        return tools(root).stream()
                .map(tool -> {
                    String label = entries.labelOf(tool);
                    if (!labels.add(label))
                        throw tool.wrong("has the same name as another of the tools: " + label + ".");
                    if (!ToolEntries.typeOf(tool).equals("agent")) return entries.toolbox(tool, longestResult);
                    Optional<String> description = tool.find("description").map(Entry::text);
                    return new Delegation(label, description, others);
                })
                .toList();
    }

    private static Tuning tuning(Entry root, Memory memory, int longestResult) {
        var sampling = new ModelOptions.Sampling(
                root.find("temperature").map(entry -> entry.number(0, 2)).orElse(null),
                root.find("top_p").map(entry -> entry.number(0, 1)).orElse(null),
                null,
                null,
                root.find("max_output_tokens")
                        .map(entry -> entry.wholeNumber(1, ModelDefaults.MAX_OUTPUT_TOKENS))
                        .orElse(null),
                root.find("reasoning_effort")
                        .map(entry -> entry.choice(ModelDefaults.Effort.class).label())
                        .orElse(null),
                null,
                List.of());
        ModelOptions.Format format = root.find("output_schema")
                .map(OutputSchema::in)
                .map(schema -> new ModelOptions.Format("output", null, schema, Schemas.isStrict(schema)))
                .orElse(null);
        return new Tuning(
                new ModelOptions(null, sampling, format, ModelOptions.Tools.NONE),
                root.find("history_tokens")
                        .map(entry -> new Memory(roundedDown(entry, 100, 10_000_000)))
                        .orElse(memory),
                root.find("max_tool_rounds")
                        .map(entry -> roundedDown(entry, 1, 400))
                        .orElse(Tuning.DEFAULT.rounds()),
                longestResult);
    }

    /** Released versions load a fraction in these fields, so it is a warning and not an error. */
    private static int roundedDown(Entry entry, int min, int max) {
        double given = entry.number(min, max);
        int whole = (int) given;
        if (whole != given) LOG.warn("{}", entry.describe("should be a whole number, and is read as " + whole + "."));
        return whole;
    }

    private static int longestResult(Entry root) {
        return root.find("max_result_characters")
                .map(entry -> roundedDown(entry, 100, 1_000_000))
                .orElse(Tuning.DEFAULT.longestResult());
    }

    @Override
    public Optional<ModelSource> provider() {
        return provider;
    }

    @Override
    public String version() {
        return version;
    }

    @Override
    public List<String> examples() {
        return examples;
    }

    @Override
    public Optional<String> modelName() {
        return model;
    }

    @Override
    public List<String> delegates() {
        return delegates;
    }

    @Override
    public List<DeclaredSchedule> schedules() {
        return schedules;
    }
}
