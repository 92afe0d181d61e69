package dev.holdpoint.cli;

import dev.holdpoint.api.Agent;
import dev.holdpoint.azure.Tokens;
import dev.holdpoint.config.AgentSettings;
import dev.holdpoint.config.Environment;
import dev.holdpoint.config.Setting;
import dev.holdpoint.config.SettingException;
import dev.holdpoint.foundry.Project;
import dev.holdpoint.foundry.Registrar;
import dev.holdpoint.registry.AgentRegistry;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import picocli.CommandLine;

/** The options that {@code register} and {@code unregister} share. */
final class ProjectOptions {
    @CommandLine.Option(
            names = {"--project", "--endpoint", "--project-endpoint"},
            paramLabel = "URL",
            description = "The project's endpoint. Default: FOUNDRY_PROJECT_ENDPOINT.")
    private Optional<String> project = Optional.empty();

    @CommandLine.Option(
            names = "--agent",
            paramLabel = "AGENT",
            split = ",",
            description =
                    "One of our agents. Repeat it for one Foundry agent each. Default: HOLDPOINT_DEFAULT_AGENT, or support_agent.")
    private List<String> agents = new ArrayList<>();

    @CommandLine.Option(
            names = "--name",
            paramLabel = "NAME",
            description = "Its name in Foundry, once for each --agent. Default: the agent's, with hyphens.")
    private List<String> names = new ArrayList<>();

    @CommandLine.Option(
            names = "--token-file",
            paramLabel = "FILE",
            description = "A token for https://ai.azure.com, in place of signing in.")
    private Optional<Path> tokenFile = Optional.empty();

    @CommandLine.Option(
            names = "--timeout",
            paramLabel = "SECONDS",
            description = "How long to wait for Foundry. Default: 600.")
    private int timeout = 600;

    @CommandLine.Option(names = "--dry-run", description = "Print the requests, and send nothing.")
    private boolean dryRun;

    /** One of our agents, and its name in Foundry. */
    record Named(Agent agent, String name) {}

    boolean namesAnAgent() {
        return !agents.isEmpty() || !names.isEmpty();
    }

    List<Named> named(AgentRegistry known, AgentSettings settings) {
        List<String> chosen = agents.isEmpty() ? List.of(settings.defaultAgent().orElse("support_agent")) : agents;
        if (!names.isEmpty() && names.size() != chosen.size())
            throw new SettingException("Give one --name for each --agent, or none.");
        var named = new ArrayList<Named>();
        for (String given : chosen) {
            Agent agent = known.find(given)
                    .orElseThrow(() -> new SettingException("--agent " + given + " is not an agent. The agents are: "
                            + String.join(", ", known.names()) + "."))
                    .agent();
            String name = names.isEmpty()
                    ? Registrar.nameFor(agent)
                    : names.get(named.size()).strip();
            if (!Registrar.NAME.matcher(name).matches())
                throw new SettingException("--name " + name + " must be up to 63 letters, digits and inner hyphens.");
            if (named.stream().anyMatch(earlier -> earlier.name().equalsIgnoreCase(name)))
                throw new SettingException("Two agents would be named " + name + ".");
            named.add(new Named(agent, name));
        }
        return named;
    }

    Registrar registrar(Environment environment, Tokens tokens, Consumer<String> out) {
        String endpoint = project.map(String::strip)
                .or(() -> environment.text(Setting.FOUNDRY_PROJECT_ENDPOINT))
                .or(() -> dryRun
                        ? Optional.of("https://ACCOUNT.services.ai.azure.com/api/projects/PROJECT")
                        : Optional.empty())
                .filter(url -> Environment.httpUrl(url)
                        .filter(Environment::isProtected)
                        .filter(parsed -> parsed.getRawQuery() == null)
                        .isPresent())
                .orElseThrow(
                        () -> new SettingException(
                                "--project or FOUNDRY_PROJECT_ENDPOINT must look like https://ACCOUNT.services.ai.azure.com/api/projects/PROJECT."));

        Supplier<String> token =
                () -> tokenFile.map(TokenFile::read).orElseGet(() -> tokens.bearer(Tokens.FOUNDRY_SCOPE));
        return new Registrar(new Project(endpoint, token), out, Duration.ofSeconds(timeout), Thread::sleep, dryRun);
    }
}
