package dev.holdpoint.agentfile;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Text;
import dev.holdpoint.config.SettingException;
import dev.holdpoint.config.TextFiles;
import dev.holdpoint.registry.AgentRegistry;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Reads overrides of Java agents' instructions: {@code AGENT/NAME.md} or {@code .txt} in the agents folder. */
public final class InstructionFiles {
    private static final Pattern FILE = Pattern.compile("(?i)([^.].*?)(?:\\.md|\\.txt){1,2}");

    private InstructionFiles() {}

    /** The overrides by name. A file that matches none of the agent's instructions is an error, not ignored. */
    public static Map<String, String> of(Agent agent, List<Path> places) {
        var texts = new HashMap<String, String>();
        if (agent.instructions().isEmpty()) return texts;
        try {
            for (Path place : places) {
                for (Path folder : list(place)) {
                    if (!AgentRegistry.plain(String.valueOf(folder.getFileName()))
                            .equals(AgentRegistry.plain(agent.name()))) continue;
                    for (Path file : list(folder)) read(agent, file, texts);
                }
            }
            return texts;
        } catch (IOException e) {
            throw new SettingException("The instructions for " + agent.name() + " cannot be read: " + e + ".");
        }
    }

    private static void read(Agent agent, Path file, Map<String, String> texts) throws IOException {
        Matcher named = FILE.matcher(String.valueOf(file.getFileName()));
        if (!named.matches() || named.group(1).equalsIgnoreCase("readme")) return;
        String name = agent.instructions().stream()
                .filter(known -> AgentRegistry.plain(known).equals(AgentRegistry.plain(named.group(1))))
                .findFirst()
                .orElseThrow(() -> new SettingException(file + ": " + agent.name()
                        + " has no such instructions. It has: "
                        + agent.instructions().stream()
                                .map(known -> known + ".md")
                                .collect(Collectors.joining(", ")) + "."));
        if (texts.put(name, Text.trim(TextFiles.read(file).replaceAll("\\R", "\n"))) != null)
            throw new SettingException(file + ": another file holds the same instructions.");
    }

    private static List<Path> list(Path folder) throws IOException {
        if (!Files.isDirectory(folder)) return List.of();
        try (Stream<Path> entries = Files.list(folder)) {
            return entries.sorted().toList();
        }
    }
}
