package dev.holdpoint.agentfile;

import dev.holdpoint.tools.McpCommand;
import dev.holdpoint.yaml.Entry;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Reads {@code command}, {@code args} and {@code env} of an MCP server, and starts nothing. */
record CommandFields(ToolFields fields) {
    McpCommand read(Entry tool) {
        Optional<Entry> args = tool.find("args");
        if (args.isPresent() && !args.get().isList())
            throw args.get().wrong("must be a list, such as [-y, some-server].");
        var environment = new HashMap<String, String>();
        tool.find("env")
                .ifPresent(env -> env.withoutBlanks().members().forEach((name, value) -> {
                    if (!name.matches("[^=\\s\\x00]+")) throw value.wrong("is not a name that a variable can have.");
                    environment.put(name, text(value));
                }));
        return new McpCommand(
                program(tool.get("command")),
                args.stream()
                        .flatMap(list -> list.items().stream())
                        .map(this::text)
                        .toList(),
                Map.copyOf(environment),
                tool.file().toAbsolutePath().resolveSibling(".").normalize());
    }

    private String text(Entry entry) {
        String text = fields.value(entry);
        if (text.indexOf('\0') >= 0) throw entry.wrong("has a NUL character, which a program cannot be given.");
        return text;
    }

    /** Links are not resolved, since a program such as a virtual environment's Python goes by the path that started it. */
    private Path program(Entry command) {
        String name = text(command);
        boolean isPath = name.contains("/") || name.contains("\\");
        Stream<String> places = isPath
                ? Stream.of(command.resolve(name).toString())
                : listed("PATH").map(folder -> folder + File.separator + name);
        return places.flatMap(place -> Stream.concat(listed("PATHEXT").map(place::concat), Stream.of(place)))
                .flatMap(place -> executable(place).stream())
                .findFirst()
                .orElseThrow(() -> command.wrong("names " + command.text() + ", which is no program "
                        + (isPath ? "that can be run." : "on the server's PATH.")
                        + (name.contains(" ") ? " Its arguments go in args." : "")));
    }

    /** Only the JVM's own look-up ignores case, and Windows spells it Path. */
    private Stream<String> listed(String variable) {
        return fields.environment().variable(variable).or(() -> Optional.ofNullable(System.getenv(variable))).stream()
                .flatMap(all -> Stream.of(all.split(File.pathSeparator)))
                .filter(item -> !item.isEmpty());
    }

    private static Optional<Path> executable(String place) {
        try {
            return Optional.of(Path.of(place).toAbsolutePath())
                    .filter(Files::isRegularFile)
                    .filter(Files::isExecutable);
        } catch (InvalidPathException e) {
            return Optional.empty();
        }
    }

    /**
     * What {@code args} and {@code env} take from the server's environment, and the values of variables named like secrets.
     * Paths are left out, since a tool's results must be able to name its files.
     */
    List<String> secretsIn(Entry tool) {
        Map<String, Entry> env = tool.find("env").map(Entry::members).orElse(Map.of());
        Stream<String> taken = Stream.concat(
                        env.values().stream(), tool.find("args").stream().flatMap(args -> args.items().stream()))
                .flatMap(entry -> fields.variablesIn(entry.text()));
        Stream<String> named = env.entrySet().stream()
                .filter(variable -> variable.getKey().matches("(?i).*(key|token|secret|password).*"))
                .map(variable -> fields.value(variable.getValue()));
        return Stream.concat(taken, named).filter(value -> !namesPath(value)).toList();
    }

    /** Every part must be absolute, or the {@code //root} of {@code mysql://root:password@host} would pass for a folder. */
    private static boolean namesPath(String value) {
        List<File> parts =
                Stream.of(value.split(File.pathSeparator)).map(File::new).toList();
        return parts.stream().allMatch(File::isAbsolute) && parts.stream().anyMatch(File::exists);
    }
}
