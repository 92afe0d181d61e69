package dev.holdpoint.server;

import dev.holdpoint.config.Settings;
import dev.holdpoint.config.SignInSettings;
import dev.holdpoint.config.StoreSetting;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.erasure.OwnerErasure;
import dev.holdpoint.http.Protocol;
import dev.holdpoint.http.a2a.A2aProtocol;
import dev.holdpoint.http.about.AgentsProtocol;
import dev.holdpoint.http.about.DocsProtocol;
import dev.holdpoint.http.about.FoundryToolProtocol;
import dev.holdpoint.http.about.HealthProtocol;
import dev.holdpoint.http.about.ManualProtocol;
import dev.holdpoint.http.about.MetricsProtocol;
import dev.holdpoint.http.about.ReindexProtocol;
import dev.holdpoint.http.about.WatchProtocol;
import dev.holdpoint.http.agui.AgUiProtocol;
import dev.holdpoint.http.audit.AuditProtocol;
import dev.holdpoint.http.chat.ChatCompletionsProtocol;
import dev.holdpoint.http.mcp.McpProtocol;
import dev.holdpoint.http.mcp.ResourceMetadata;
import dev.holdpoint.http.openai.AgentChoice;
import dev.holdpoint.http.owners.OwnersProtocol;
import dev.holdpoint.http.playground.PlaygroundProtocol;
import dev.holdpoint.http.questions.QuestionsProtocol;
import dev.holdpoint.http.responses.ConversationsProtocol;
import dev.holdpoint.http.responses.Mirror;
import dev.holdpoint.http.responses.ResponsesProtocol;
import dev.holdpoint.http.runs.ActivityProtocol;
import dev.holdpoint.http.runs.RunsProtocol;
import dev.holdpoint.http.schedules.SchedulesProtocol;
import dev.holdpoint.http.sessions.SessionsProtocol;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.search.Manual;
import dev.holdpoint.telemetry.Telemetry;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Lists the protocols that a server speaks. */
final class Protocols {
    private Protocols() {}

    static List<Protocol> all(
            Settings settings,
            EngineWiring wiring,
            Set<String> publicAgents,
            Telemetry telemetry,
            ChatWiring chats,
            Optional<Mirror> mirror,
            Optional<Reloader> reloader) {
        EngineApi services = wiring.services();
        ThreadRepository repository = wiring.repository();
        String store = switch (settings.store()) {
            case StoreSetting.Redis _ -> "redis";
            case StoreSetting.Embedded _ -> "sqlite";
        };
        Optional<String> defaultAgent = settings.agents().defaultAgent();
        var choice = new AgentChoice(services.agents(), defaultAgent.orElse("assistant"));
        var resource = new ResourceMetadata(
                settings.signIn().jwt().map(SignInSettings.Jwt::issuers).orElse(List.of()));
        var protocols = new ArrayList<Protocol>(List.of(
                new HealthProtocol(
                        services,
                        new HealthProtocol.About(
                                Version.number(), store, settings.model().name()),
                        settings.signIn().hosted()),
                new AgentsProtocol(services.agents()),
                new DocsProtocol(Version.number()),
                new ManualProtocol(Manual::html),
                new PlaygroundProtocol(
                        services.agents(), publicAgents, settings.http().origins()),
                new MetricsProtocol(() -> telemetry.scrape(
                        services.questions(), wiring.engine().inFlight(), repository.damagedThreads())),
                new RunsProtocol(services),
                new ActivityProtocol(services.runReader(), settings.keepsWholePrompts()),
                new QuestionsProtocol(services),
                new SchedulesProtocol(services),
                new ResponsesProtocol(services, choice, settings.responses(), mirror, repository.memory()),
                new ConversationsProtocol(services),
                new ChatCompletionsProtocol(services, choice),
                new A2aProtocol(services, choice.fallback(), settings.signIn().isRequired()),
                new McpProtocol(services, Version.number(), resource),
                resource,
                new AgUiProtocol(services),
                new FoundryToolProtocol(
                        services.agents(), !settings.signIn().keys().isEmpty()),
                new SessionsProtocol(services, defaultAgent.orElse("support_agent"))));
        AgentLoader.librariesOf(services.agents()).map(ReindexProtocol::new).ifPresent(protocols::add);
        protocols.add(new WatchProtocol(services.agents(), reloader.map(watching -> watching::mistakes)));
        protocols.add(new AuditProtocol(wiring.audit().log().reader(), services.agents()));
        protocols.add(new OwnersProtocol(
                new OwnerErasure(repository, wiring.audit().log(), wiring.usageTotals(), services.schedules())));
        protocols.addAll(chats.protocols(services));
        return List.copyOf(protocols);
    }
}
