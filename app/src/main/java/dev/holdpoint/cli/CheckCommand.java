package dev.holdpoint.cli;

import dev.holdpoint.api.Question;
import dev.holdpoint.approval.Subject;
import dev.holdpoint.config.AgentSettings;
import dev.holdpoint.config.DocsSettings;
import dev.holdpoint.config.Environment;
import dev.holdpoint.config.Setting;
import dev.holdpoint.config.SettingException;
import dev.holdpoint.config.SignInSettings;
import dev.holdpoint.config.StoreSetting;
import dev.holdpoint.config.TelemetrySettings;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.rules.RulesFile;
import dev.holdpoint.server.Access;
import dev.holdpoint.server.AgentLoader;
import dev.holdpoint.thread.Rules;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;

@CommandLine.Command(
        name = "check",
        description =
                "Validate agent files, jars, documents and approval rules, without serving them or calling any tool.")
final class CheckCommand implements Callable<Integer> {
    private final Terminal terminal;

    @CommandLine.Parameters(
            paramLabel = "PATH",
            description = "Agents' files or folders, or a file of rules. Default: HOLDPOINT_AGENTS_DIR.")
    private List<Path> places = new ArrayList<>();

    @CommandLine.Option(
            names = "--paused",
            description = "Also list the store's paused runs that these agents could not resume, and exit with 1 if"
                    + " there are any. It changes nothing, and a server may be running.")
    private boolean paused;

    @CommandLine.Option(
            names = "--rules",
            paramLabel = "FILE",
            description = "The approval rules. Default: HOLDPOINT_APPROVALS.")
    private @Nullable Path rules;

    @CommandLine.ArgGroup(exclusive = false, heading = "To try a sample call against the approval rules:%n")
    private @Nullable SampleCall sample;

    CheckCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public Integer call() throws InterruptedException {
        Environment environment = terminal.environment();
        terminal.logs().accept(Optional.of(TelemetrySettings.LogFormat.WARNINGS));
        Map<Boolean, List<Path>> byKind = places.stream().collect(Collectors.partitioningBy(RulesFile::isOne));
        Optional<Path> rulesPath = rulesPath(byKind.getOrDefault(true, List.of()), environment);
        List<Path> named = byKind.getOrDefault(false, List.of());
        List<Path> checked = named.isEmpty()
                ? AgentSettings.read(environment).folder().stream().toList()
                : named;
        if (sample != null && rulesPath.isEmpty())
            throw new SettingException("There are no rules to try. Name their file, or set HOLDPOINT_APPROVALS.");
        if (checked.isEmpty()
                && rulesPath.isEmpty()
                && !paused
                && DocsSettings.read(environment).sources().isEmpty())
            throw new SettingException(
                    "There is no folder agents here. Name a path, or set HOLDPOINT_AGENTS_DIR or HOLDPOINT_APPROVALS.");
        Access access = Access.of(environment);
        AgentRegistry agents = AgentLoader.of(environment, access.tokens(), terminal.agents(), checked);
        Optional<RulesFile> file =
                rulesPath.map(path -> RulesFile.read(path, SignInSettings.read(environment), agents));
        Optional<Subject> subject = Optional.ofNullable(sample).map(call -> call.subject(agents));
        file.ifPresent(read ->
                read.warnings().forEach(warning -> terminal.err().println(Terminal.harmless("Warning: " + warning))));
        for (String skipped : AgentLoader.librariesOf(agents).orElseThrow().skippedFiles())
            terminal.err().println(Terminal.harmless("Warning: searches will skip " + skipped + "."));
        String names = "The agents are: " + String.join(", ", agents.names()) + ".";
        terminal.say(paused ? names : "No mistakes. " + names);
        file.ifPresent(read -> report(read.rules(), subject, environment));
        return paused ? new PausedCheck(terminal, agents).run(StoreSetting.read(environment), access) : 0;
    }

    private Optional<Path> rulesPath(List<Path> amongPlaces, Environment environment) {
        List<Path> given =
                Stream.concat(Stream.ofNullable(rules), amongPlaces.stream()).toList();
        if (given.size() > 1) throw new SettingException("A server has one file of rules. Check one at a time.");
        return given.stream().findFirst().or(() -> environment.path(Setting.HOLDPOINT_APPROVALS));
    }

    private void report(Rules read, Optional<Subject> subject, Environment environment) {
        List<String> names =
                read.entries().stream().map(entry -> entry.rule().name()).toList();
        terminal.say(names.isEmpty() ? "There are no rules." : "The rules are: " + String.join(", ", names) + ".");
        subject.ifPresent(call -> new RulesTrial(terminal, read).run(call, isReserved(call, environment)));
    }

    private static boolean isReserved(Subject call, Environment environment) {
        return environment.list(Setting.HOLDPOINT_NEEDS_APPROVER).stream()
                .map(Question::plainType)
                .anyMatch(Question.plainType(call.type())::equals);
    }
}
