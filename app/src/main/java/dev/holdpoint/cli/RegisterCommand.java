package dev.holdpoint.cli;

import dev.holdpoint.config.AgentSettings;
import dev.holdpoint.config.Environment;
import dev.holdpoint.config.Setting;
import dev.holdpoint.config.SettingException;
import dev.holdpoint.foundry.Registrar;
import dev.holdpoint.foundry.RegistrationKind;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.server.Access;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.regex.Pattern;
import picocli.CommandLine;

@CommandLine.Command(
        name = "register",
        description = "Create or update a Foundry agent.",
        sortOptions = false,
        footer = "%ndocs/foundry.md helps to choose a kind.")
final class RegisterCommand implements Callable<Integer> {
    private static final Pattern RESOURCE_ID = Pattern.compile(
            "(?i)/subscriptions/[^/]+/resourceGroups/[^/]+/providers/Microsoft\\.App/containerApps/[^/]+");

    private final Terminal terminal;

    @CommandLine.Option(
            names = "--kind",
            paramLabel = "KIND",
            description = "hosted (the default), container_app, a2a, openapi or external.")
    private Kind kind = Kind.HOSTED;

    @CommandLine.Mixin
    private final ProjectOptions project = new ProjectOptions();

    @CommandLine.Option(
            names = "--image",
            paramLabel = "IMAGE",
            description = "hosted: our image, in a registry that the project can pull from.")
    private Optional<String> image = Optional.empty();

    @CommandLine.Option(
            names = "--model",
            paramLabel = "DEPLOYMENT",
            description = "hosted, a2a, openapi: a model deployment of the project.")
    private Optional<String> model = Optional.empty();

    @CommandLine.Option(names = "--cpu", paramLabel = "CORES", description = "hosted. Default: 1.")
    private String cpu = "1";

    @CommandLine.Option(names = "--memory", paramLabel = "SIZE", description = "hosted. Default: 2Gi.")
    private String memory = "2Gi";

    @CommandLine.Option(
            names = "--env",
            paramLabel = "NAME=VALUE",
            description = "hosted: a setting for the server. It may repeat.")
    private Map<String, String> variables = new LinkedHashMap<>();

    @CommandLine.Option(
            names = {"--container-app", "--resource-id"},
            paramLabel = "ID",
            description = "container_app: the app's resource id.")
    private Optional<String> containerApp = Optional.empty();

    @CommandLine.Option(
            names = "--protocol",
            paramLabel = "NAME",
            description =
                    "container_app: responses (the default), or AzureAIAgentService for the Python demo's payload.")
    private String protocol = "responses";

    @CommandLine.Option(
            names = "--url",
            paramLabel = "URL",
            description = "a2a, openapi: where Foundry reaches the server. Default: HOLDPOINT_PUBLIC_URL.")
    private Optional<String> url = Optional.empty();

    @CommandLine.Option(
            names = "--connection",
            paramLabel = "ID",
            description = "a2a, openapi: the project connection that holds the server's key.")
    private Optional<String> connection = Optional.empty();

    @CommandLine.Option(
            names = "--audience",
            paramLabel = "URI",
            description = "openapi: sign in by managed identity, with a token for this audience.")
    private Optional<String> audience = Optional.empty();

    RegisterCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public Integer call() throws InterruptedException {
        Environment environment = terminal.environment();
        AgentSettings settings = AgentSettings.read(environment);
        Access access = Access.of(environment);
        AgentRegistry known = terminal.loadAgents(environment, access);
        List<ProjectOptions.Named> agents = project.named(known, settings);
        RegistrationKind registration = registrationKind(environment);
        Registrar registrar = project.registrar(environment, access.tokens(), terminal::say);
        var advice = new LinkedHashSet<String>();
        for (ProjectOptions.Named named : agents) {
            registrar.register(named.agent(), named.name(), registration);
            advice.addAll(registration.advice(
                    named.agent(),
                    named.name(),
                    known.canonicalName(named.name()).equals(named.agent().name())));
        }
        advice.forEach(words -> terminal.say("\n" + words));
        return 0;
    }

    private RegistrationKind registrationKind(Environment environment) {
        if (!protocol.equalsIgnoreCase("responses")
                && !(protocol.equalsIgnoreCase("AzureAIAgentService") && kind == Kind.CONTAINER_APP)) {
            throw new SettingException(
                    "--protocol must be responses or, with --kind container_app, AzureAIAgentService.");
        }
        if (audience.isPresent() && (kind != Kind.OPENAPI || connection.isPresent())) {
            throw new SettingException(
                    "--audience goes with --kind openapi, in place of --connection. For a2a, the connection holds the audience.");
        }
        return switch (kind) {
            case HOSTED -> new RegistrationKind.Hosted(needed(image, "--image"), cpu, memory, hostedVariables());
            case CONTAINER_APP ->
                new RegistrationKind.ContainerApp(
                        needed(
                                containerApp.map(String::strip).filter(RESOURCE_ID.asMatchPredicate()),
                                "--container-app /subscriptions/ID/resourceGroups/GROUP/providers/Microsoft.App/containerApps/APP"),
                        !protocol.equalsIgnoreCase("responses"));
            case A2A -> new RegistrationKind.A2a(serverUrl(environment), needed(model, "--model"), connection);
            case OPENAPI ->
                new RegistrationKind.OpenApi(serverUrl(environment), needed(model, "--model"), connection, audience);
            case EXTERNAL -> new RegistrationKind.External();
        };
    }

    private Map<String, String> hostedVariables() {
        var all = new HashMap<>(variables);
        model.ifPresent(deployment -> all.put(Setting.HOLDPOINT_MODEL.name(), deployment));
        all.keySet().stream()
                .filter(name -> name.matches("(?i)(FOUNDRY|AGENT)_.*"))
                .findFirst()
                .ifPresent(name -> {
                    throw new SettingException(
                            "--env " + name + " is reserved: Foundry sets every FOUNDRY_ and AGENT_ variable itself.");
                });
        if (all.keySet().stream()
                .noneMatch(name -> name.equals(Setting.HOLDPOINT_MODEL.name()) || name.endsWith("_DEPLOYMENT_NAME"))) {
            throw new SettingException("--kind hosted needs --model: a model deployment of the project, or offline.");
        }
        return all;
    }

    private String serverUrl(Environment environment) {
        return needed(
                        url.map(String::strip)
                                .or(() -> environment.text(Setting.HOLDPOINT_PUBLIC_URL))
                                .filter(given -> Environment.httpUrl(given).isPresent()),
                        "--url https://SERVER")
                .replaceFirst("/+$", "");
    }

    private String needed(Optional<String> value, String option) {
        return value.map(String::strip)
                .filter(text -> !text.isEmpty())
                .orElseThrow(() -> new SettingException("--kind " + kind.label() + " needs " + option + "."));
    }
}
