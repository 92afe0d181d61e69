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

    private Findings search(String query) throws InterruptedException {
        if (Text.isBlank(query)) throw new ToolException("The argument query is missing.");
        Library.Results results = library.search(query, List.of());
        String note = results.partial()
                ? "The documents are still being indexed, so there may be more."
                : results.passages().isEmpty() ? "Nothing relevant was found." : "";
        return new Findings(note, results.passages(), List.of());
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
