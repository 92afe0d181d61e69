package dev.holdpoint.toolagent;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.api.Tool;
import dev.holdpoint.api.ToolRun;
import dev.holdpoint.json.Digests;
import dev.holdpoint.json.Json;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The tools that a model may call, under names that it accepts.
 *
 * @param missing the errors of toolboxes that could not list their tools
 */
record ToolCatalog(Map<String, ServerTool> byName, List<String> missing) {
    /** OpenAI refuses a request with more tools. */
    static final int MAX_OFFERED = 128;

    private static final int MAX_NAME_LENGTH = 64;
    private static final int DIGEST = 8;

    /** Lists the tools of the toolbox at an index. */
    @FunctionalInterface
    interface Lister {
        List<ServerTool> tools(int box) throws InterruptedException;
    }

    /** Has a search tool too if there are more tools than a prompt can hold. It is named last, so it renames no other. */
    static ToolCatalog of(List<Toolbox> toolboxes, RunContext run) throws InterruptedException {
        ToolCatalog listed = listing(toolboxes, box -> list(toolboxes.get(box), run.part("toolbox " + box)));
        if (listed.byName.size() <= MAX_OFFERED) return listed;
        var byName = new LinkedHashMap<>(listed.byName);
        ServerTool search = new SearchToolbox(toolboxes).tool();
        byName.put(nameOf(search, byName.keySet()), search);
        return new ToolCatalog(byName, listed.missing);
    }

    static ToolCatalog listing(List<Toolbox> toolboxes, Lister lister) throws InterruptedException {
        var byName = new LinkedHashMap<String, ServerTool>();
        var missing = new ArrayList<String>();
        for (int box = 0; box < toolboxes.size(); box++) {
            try {
                lister.tools(box).forEach(tool -> byName.put(nameOf(tool, byName.keySet()), tool));
            } catch (ToolException e) {
                missing.add(String.valueOf(e.getMessage()));
            }
        }
        return new ToolCatalog(byName, missing);
    }

    private static List<ServerTool> list(Toolbox toolbox, RunContext run) throws InterruptedException {
        for (int attempt = 1; ; attempt++) {
            try {
                return toolbox.tools(run.credentials());
            } catch (ToolException.NeedsPerson waiting) {
                ToolCallRunner.awaitPerson(run, attempt, "A toolbox", waiting.link());
            }
        }
    }

    /** Picks the first unused name: the tool's own, then with its label as a prefix, then with a digest as a suffix. */
    private static String nameOf(ServerTool tool, Set<String> taken) {
        String plain = tool.spec().name().replaceAll("[^A-Za-z0-9_-]", "_");
        String labelled = tool.label().replaceAll("[^A-Za-z0-9_-]", "_") + "_" + plain;
        String stem = plain.substring(0, Math.min(plain.length(), MAX_NAME_LENGTH - DIGEST - 1)) + "_";
        Stream<String> digested = Stream.iterate(
                        Digests.of(tool.label(), tool.spec().name()), digest -> Digests.of(digest))
                .map(digest -> stem + digest.substring(0, DIGEST));
        return Stream.concat(Stream.of(plain, labelled), digested)
                .filter(name -> name.length() <= MAX_NAME_LENGTH && !taken.contains(name))
                .findFirst()
                .orElseThrow();
    }

    boolean hasFinder() {
        return byName.values().stream().anyMatch(tool -> tool.work() instanceof ServerTool.Finder);
    }

    /** The tools for the prompt that continues this conversation. */
    List<Tool> offered(List<Message> conversation) {
        if (byName.size() <= MAX_OFFERED) return specs();
        return new ToolShortlist(this, List.copyOf(byName.keySet()).getLast()).specs(conversation);
    }

    List<Tool> specs() {
        return byName.entrySet().stream()
                .map(entry -> new Tool(
                        entry.getKey(),
                        entry.getValue().spec().description(),
                        entry.getValue().spec().parameters(),
                        null))
                .toList();
    }

    ToolCallRunner.Planned plan(Message.ToolCall call) {
        ServerTool tool = byName.get(call.name());
        if (tool == null)
            return ToolCallRunner.Planned.refused(
                    call.id(),
                    new ToolRun.Call("", call.name(), call.arguments()),
                    "there is no tool " + call.name() + ".");
        var made = new ToolRun.Call(tool.label(), tool.spec().name(), call.arguments());
        // The empty label makes an older release, which ignores the refusal field, skip the call too.
        var unmade = new ToolRun.Call("", made.name(), made.arguments());
        if (!(Json.parse(call.arguments()).orElse(null) instanceof ObjectNode arguments))
            return ToolCallRunner.Planned.refused(call.id(), unmade, "the arguments must be one JSON object.");
        try {
            Binding binding = Binding.of(tool, arguments);
            boolean shared = byName.values().stream()
                            .filter(other -> other.label().equals(tool.label())
                                    && other.spec().name().equals(made.name()))
                            .count()
                    > 1;
            return new ToolCallRunner.Planned(
                    call.id(),
                    made,
                    binding.needsApproval(),
                    binding.repeatable(),
                    binding.agent(),
                    binding.operation(),
                    binding.fingerprint(),
                    shared ? Binding.variantOf(tool, arguments) : null,
                    null);
        } catch (ToolException e) {
            return ToolCallRunner.Planned.refused(call.id(), unmade, String.valueOf(e.getMessage()));
        }
    }
}
