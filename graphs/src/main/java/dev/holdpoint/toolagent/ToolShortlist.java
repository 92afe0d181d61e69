package dev.holdpoint.toolagent;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.mapping;
import static java.util.stream.Collectors.toList;

import dev.holdpoint.api.Message;
import dev.holdpoint.api.Text;
import dev.holdpoint.api.Tool;
import dev.holdpoint.json.Json;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Chooses the tools for a prompt when an agent has more than a provider takes. The choice is read from the conversation and
 * stores nothing. It shapes only the prompt: a call is planned against the whole catalog, so no replay depends on it.
 *
 * @param searchName the name under which the catalog has the search tool
 */
record ToolShortlist(ToolCatalog catalog, String searchName) {
    /** Leaves room for the search tool, and for what four searches find. */
    private static final int MAX_STANDING = ToolCatalog.MAX_OFFERED - 1 - 4 * ToolSearch.MAX_RESULTS;

    /** Azure OpenAI takes a description of 1,024 characters. */
    private static final int MAX_SOURCES_LENGTH = 600;

    /** The small sources whole, then what was found or called most recently. */
    List<Tool> specs(List<Message> conversation) {
        Map<String, List<String>> bySource = catalog.byName().entrySet().stream()
                .filter(entry -> !entry.getKey().equals(searchName))
                .collect(groupingBy(
                        entry -> entry.getValue().label(), LinkedHashMap::new, mapping(Map.Entry::getKey, toList())));
        var chosen = new HashSet<String>();
        bySource.values().stream().sorted(Comparator.comparingInt(List::size)).forEachOrdered(names -> {
            if (chosen.size() + names.size() <= MAX_STANDING) chosen.addAll(names);
        });
        String sources = bySource.entrySet().stream()
                .filter(source -> !chosen.containsAll(source.getValue()))
                .map(source -> source.getKey() + " (" + source.getValue().size() + " tools)")
                .collect(joining(", "));
        chosen.add(searchName);
        addRecent(conversation, chosen);
        return catalog.specs().stream()
                .filter(tool -> chosen.contains(tool.name()))
                .map(tool -> tool.name().equals(searchName)
                        ? new Tool(
                                searchName,
                                tool.description() + " It searches: " + Text.shorten(sources, MAX_SOURCES_LENGTH) + ".",
                                tool.parameters(),
                                null)
                        : tool)
                .toList();
    }

    private void addRecent(List<Message> conversation, Set<String> chosen) {
        var search = new ToolSearch(catalog.specs().stream()
                .filter(tool -> !tool.name().equals(searchName))
                .toList());
        conversation.reversed().stream()
                .flatMap(message -> message.toolCalls().stream())
                .flatMap(call -> call.name().equals(searchName)
                        ? search.find(queryOf(call)).stream().map(Tool::name)
                        : Stream.of(call.name()).filter(catalog.byName()::containsKey))
                .takeWhile(_ -> chosen.size() < ToolCatalog.MAX_OFFERED)
                .forEachOrdered(chosen::add);
    }

    private static String queryOf(Message.ToolCall call) {
        return Json.parse(call.arguments()).map(SearchToolbox::queryIn).orElse("");
    }
}
