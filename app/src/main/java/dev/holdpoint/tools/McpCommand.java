package dev.holdpoint.tools;

import dev.holdpoint.json.Json;
import dev.holdpoint.toolagent.ToolTarget;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * How an MCP server is started.
 *
 * @param program an absolute path, so that the server's own environment has no say in what is run
 * @param environment all the variables that the server gets
 */
public record McpCommand(Path program, List<String> arguments, Map<String, String> environment, Path folder) {
    Process start() throws IOException {
        var builder = new ProcessBuilder(line()).directory(folder.toFile());
        builder.environment().clear();
        builder.environment().putAll(environment);
        return builder.start();
    }

    /** An argument may hold a key, so only the program's name is shown. A variable may say which system a call acts on. */
    ToolTarget target() {
        return new ToolTarget(toString(), Json.text(List.of(line(), new TreeMap<>(environment))));
    }

    private List<String> line() {
        return Stream.concat(Stream.of(program.toString()), arguments.stream()).toList();
    }

    @Override
    public String toString() {
        return "MCP command " + program.getFileName();
    }
}
