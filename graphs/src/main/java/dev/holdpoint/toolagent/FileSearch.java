package dev.holdpoint.toolagent;

import dev.holdpoint.api.Credentials;
import dev.holdpoint.api.Findings;
import dev.holdpoint.api.Library;
import dev.holdpoint.api.Text;
import dev.holdpoint.api.Tool;
import dev.holdpoint.json.Schemas;
import java.util.List;

/** Offers a {@link Library} to the model as a search tool. */
public record FileSearch(String name, String description, Library library) implements Toolbox {
    record Arguments(String query) {}

    @Override
    public List<ServerTool> tools(Credentials credentials) {
        ServerTool.Finder finder = arguments -> search(arguments.path("query").asText());
        return List.of(new ServerTool(
                "file_search", new Tool(name, description, Schemas.of(Arguments.class), null), false, true, finder));
    }

    @Override
    public List<String> knownNames() {
        return List.of(name);
    }

    private Findings search(String query) throws InterruptedException {
        if (Text.isBlank(query)) throw new ToolException("The argument query is missing.");
        Library.Results results = library.search(query, List.of());
        return new Findings(noteOn(results), results.passages(), List.of());
    }

    private String noteOn(Library.Results results) {
        if (results.partial()) return "The documents are still being indexed, so there may be more.";
        if (!library.hasUnreadSource()) return results.passages().isEmpty() ? "Nothing relevant was found." : "";
        return results.passages().isEmpty()
                ? "The documents could not be read, so it is not known whether they have an answer. Tell the user that."
                : "Some of the documents could not be read, so these passages may be incomplete or out of date.";
    }

    @Override
    public void start() {
        library.start();
    }

    @Override
    public void stop() {
        library.stop();
    }
}
