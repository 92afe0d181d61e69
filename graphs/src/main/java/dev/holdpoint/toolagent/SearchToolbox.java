package dev.holdpoint.toolagent;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Credentials;
import dev.holdpoint.api.Text;
import dev.holdpoint.api.Tool;
import dev.holdpoint.json.Json;
import java.util.List;
import java.util.Objects;

/** Holds the tool that searches an agent's other tools. It calls none of them, so each keeps its own approval and rules. */
record SearchToolbox(List<Toolbox> searched) implements Toolbox {
    /** An agent file cannot give a label with a space. */
    private static final String LABEL = "tool search";

    private static final int MAX_DESCRIPTION_LENGTH = 300;

    @Override
    public List<ServerTool> tools(Credentials credentials) {
        return List.of(tool());
    }

    ServerTool tool() {
        ObjectNode schema = Json.object().put("type", "object");
        schema.putObject("properties")
                .putObject("query")
                .put("type", "string")
                .put("description", "A few words for the action and its object, or a tool's name.");
        schema.putArray("required").add("query");
        var spec = new Tool(
                "search_tools",
                "You have more tools than are listed. Search for one before you say that something cannot be done."
                        + " The tools that are found are added to your list.",
                schema,
                null);
        ServerTool.Action action = (arguments, _, credentials) -> search(queryIn(arguments), credentials);
        return new ServerTool(LABEL, spec, false, true, action);
    }

    static String queryIn(JsonNode arguments) {
        return arguments.path("query").asText("");
    }

    private String search(String query, Credentials credentials) throws InterruptedException {
        ToolCatalog catalog =
                ToolCatalog.listing(searched, box -> searched.get(box).tools(credentials));
        List<Tool> found = new ToolSearch(catalog.specs()).find(query);
        if (found.isEmpty()) return "No tool matches the query. Try other words.";
        return found.stream()
                .map(tool -> Json.text(Json.object()
                        .put("name", tool.name())
                        .put(
                                "description",
                                Text.shorten(Objects.toString(tool.description(), ""), MAX_DESCRIPTION_LENGTH))))
                .collect(joining("\n", "You can now call these tools:\n", ""));
    }
}
