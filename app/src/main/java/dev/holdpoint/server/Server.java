package dev.holdpoint.server;

import dev.holdpoint.api.Credentials;
import dev.holdpoint.api.Question;
import dev.holdpoint.auth.SignIn;
import dev.holdpoint.auth.Visitors;
import dev.holdpoint.azure.Tokens;
import dev.holdpoint.budget.MemoryBudget;
import dev.holdpoint.budget.RequestMemory;
import dev.holdpoint.config.HttpSettings;
import dev.holdpoint.config.QuestionSettings;
import dev.holdpoint.config.Scrubber;
import dev.holdpoint.config.Setting;
import dev.holdpoint.config.SettingException;
import dev.holdpoint.config.Settings;
import dev.holdpoint.config.SignInSettings;
import dev.holdpoint.config.StoreSetting;
import dev.holdpoint.conversation.ChatText;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.erasure.OwnerErasure;
import dev.holdpoint.foundry.FoundryStorage;
import dev.holdpoint.http.Protocol;
import dev.holdpoint.http.Route;
import dev.holdpoint.http.WebServer;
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
import dev.holdpoint.model.Models;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.report.StackTraces;
import dev.holdpoint.repository.Backoff;
import dev.holdpoint.repository.Policy;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.runtime.CompiledAgent;
import dev.holdpoint.search.Manual;
import dev.holdpoint.service.UsageTotals;
import dev.holdpoint.store.PendingStore;
import dev.holdpoint.store.Store;
import dev.holdpoint.telemetry.Telemetry;
import dev.holdpoint.thread.FinishedTurn;
import dev.holdpoint.thread.Rules;
import dev.holdpoint.transition.DueHandlers;
import dev.holdpoint.webhooks.NoticeWebhook;
import dev.holdpoint.worker.Capacity;
import dev.holdpoint.worker.Consumers;
import dev.holdpoint.worker.Engine;
import dev.holdpoint.worker.EngineLoop;
import dev.holdpoint.worker.NoticeSender;
import dev.holdpoint.worker.Tasks;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One running replica. */
public final class Server implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Server.class);

    /** The lease on an exclusive store. No other process can take a run over, so frequent renewals would be wasted. */
    private static final Duration EXCLUSIVE_STORE_LEASE = Duration.ofMinutes(1);

    private final Settings settings;
    private final AgentRegistry agents;
    private final Store store;
    private final List<Protocol> protocols;
    private final Optional<Mirror> mirror;
    private final ChatWiring chats;
    private final AuditWiring audit;
    private final WebServer web;
    private final int port;
    private final EngineLoop loop;
    private final Optional<Reloader> reloader;
    private final Telemetry telemetry;
    private final CompletableFuture<RuntimeException> failure;
    private final AtomicBoolean closed = new AtomicBoolean();

    private Server(
            Settings settings,
            AgentRegistry agents,
            Rules rules,
            Store store,
            Tokens tokens,
            ThreadRepository.CacheMode cacheMode,
            Optional<AgentLoader> watched,
            CompletableFuture<RuntimeException> failure) {
        this.failure = failure;
        this.settings = settings;
        this.agents = agents;
        this.store = store;
        this.telemetry = new Telemetry(
                settings.telemetry(), Version.number(), settings.model().name(), store.clock(), tokens);
        MemoryBudget memory = MemoryBudget.of(settings.limits().heapBytes());
        var usageTotals = new UsageTotals();
        QuestionSettings questions = settings.questions();
        this.chats = new ChatWiring(settings, store.clock());
        var policy = new Policy(
                settings.times().retention(),
                questions.deadline(),
                questions.needsApprover(),
                questions.webhook().isPresent(),
                rules,
                chats.services(),
                settings.http().address());
        Consumer<FinishedTurn> finished = turn -> {
            telemetry.finished(turn);
            usageTotals.add(turn);
        };
        var repository = new ThreadRepository(
                telemetry.timing(store),
                policy,
                DueHandlers.ALL,
                store.clock(),
                finished,
                cacheMode,
                Backoff.SLEEPING,
                new RequestMemory(memory.requests()));
        this.audit = new AuditWiring(store, repository, questions.auditRetention());
        var ports = new Engine.Ports(
                new Models(
                        settings.model(),
                        settings.modelDefaults(),
                        settings.times().modelTimeout(),
                        tokens)::of,
                new Consumers(
                        questions
                                .webhook()
                                .<NoticeSender>map(webhook -> new NoticeWebhook(
                                        webhook, settings.http().address()))
                                .orElse(NoticeSender.NONE),
                        chats.sender(),
                        audit.sink()),
                telemetry,
                ChatText::ofPause,
                settings.logsExceptionMessages() ? StackTraces.WITH_MESSAGES : StackTraces.WITHOUT_MESSAGES,
                promptRedaction(settings));
        var engine = new Engine(
                repository,
                agents,
                ports,
                new Tasks.OnVirtualThreads(),
                store.exclusive() ? EXCLUSIVE_STORE_LEASE : settings.times().lease(),
                new Capacity(settings.limits().running(), settings.limits().queued(), memory.turns()),
                settings.limits().rateLimits());
        EngineApi services =
                EngineApi.of(repository, agents, engine, settings.limits().rateLimits());
        this.reloader = watched.map(loader -> new Reloader(settings, loader, agents, engine));
        this.mirror = settings.responses()
                .project()
                .map(project ->
                        new Mirror(services, new FoundryStorage(project, () -> tokens.bearer(Tokens.FOUNDRY_SCOPE))));
        this.protocols = Stream.of(
                        protocols(
                                services,
                                settings,
                                mirror,
                                repository.memory(),
                                () -> telemetry.scrape(
                                        services.questions(), engine.inFlight(), repository.damagedThreads())),
                        AgentLoader.librariesOf(agents).<Protocol>map(ReindexProtocol::new).stream()
                                .toList(),
                        List.<Protocol>of(new WatchProtocol(agents, reloader.map(watching -> watching::mistakes))),
                        audit.protocols(services),
                        List.<Protocol>of(new OwnersProtocol(
                                new OwnerErasure(repository, audit.log(), usageTotals, services.schedules()))),
                        chats.protocols(services))
                .flatMap(List::stream)
                .toList();
        // Flush first, because a Foundry sandbox may be frozen as soon as a reply ends.
        Runnable beforeReplyEnds = settings.signIn().hosted()
                ? () -> {
                    usageTotals.store(repository);
                    telemetry.flush();
                }
                : () -> {};
        this.web = new WebServer(
                settings.http(),
                new SignIn(settings.signIn(), new Visitors(publicAgents(agents, settings))),
                Version.number(),
                protocols,
                repository.memory(),
                beforeReplyEnds);
        // A failed start must leave nothing running, because an embedding program keeps running.
        var undo = new ArrayDeque<Runnable>(List.of(audit::close, chats::close, telemetry::close));
        try {
            this.port = listen(web, settings.http());
            undo.push(this::stopListening);
            for (CompiledAgent compiled : agents.all()) {
                compiled.agent().start();
                undo.push(compiled.agent()::stop);
            }
            this.loop = new EngineLoop(engine, repository, usageTotals);
            reloader.ifPresent(Reloader::start);
            undo.clear();
        } finally {
            undo.forEach(Runnable::run);
        }
    }

    private static Optional<Function<Credentials, UnaryOperator<String>>> promptRedaction(Settings settings) {
        if (!settings.keepsWholePrompts()) return Optional.empty();
        Scrubber servers = settings.secrets()
                .andPossible(settings.signIn().keys().stream()
                        .map(key -> key.secret().reveal())
                        .toList());
        return Optional.of(
                caller -> servers.andPossible(caller.userToken().stream().toList())::scrub);
    }

    private void stopListening() {
        try {
            web.stop();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    public static Server start(Settings settings, AgentRegistry agents, Access access) {
        return start(settings, agents, access, ThreadRepository.CacheMode.ON);
    }

    public static Server start(
            Settings settings, AgentRegistry agents, Access access, ThreadRepository.CacheMode cacheMode) {
        return start(settings, agents, access, cacheMode, Optional.empty());
    }

    /** Serves the loader's agents, and keeps serving their files and the rules as they are edited. */
    public static Server startWatching(Settings settings, AgentLoader loader, Access access) {
        return start(settings, loader.load(), access, ThreadRepository.CacheMode.ON, Optional.of(loader));
    }

    private static Server start(
            Settings settings,
            AgentRegistry agents,
            Access access,
            ThreadRepository.CacheMode cacheMode,
            Optional<AgentLoader> watched) {
        warnOfUnknownTypes(agents, settings);
        Rules rules = RulesLoader.load(settings, agents);
        var failure = new CompletableFuture<RuntimeException>();
        Store store = PendingStore.open("Redis", () -> access.openWhole(settings.store()), failure::complete);
        try {
            return new Server(settings, agents, rules, store, access.tokens(), cacheMode, watched, failure);
        } catch (RuntimeException e) {
            store.close();
            throw e;
        }
    }

    public static void warnOfUnknownTypes(AgentRegistry agents, Settings all) {
        List<String> types = agents.all().stream()
                .flatMap(agent -> agent.questionTypes().stream())
                .map(Question::plainType)
                .distinct()
                .toList();
        all.questions().needsApprover().stream()
                .filter(type -> !types.contains(Question.plainType(type)))
                .forEach(type -> LOG.warn(
                        "HOLDPOINT_NEEDS_APPROVER names {}, which no agent declares. The declared types are: {}.",
                        type,
                        String.join(", ", types)));
    }

    private static List<Protocol> protocols(
            EngineApi services,
            Settings settings,
            Optional<Mirror> mirror,
            RequestMemory memory,
            Supplier<byte[]> metrics) {
        String store = switch (settings.store()) {
            case StoreSetting.Redis _ -> "redis";
            case StoreSetting.Embedded _ -> "sqlite";
        };
        Optional<String> defaultAgent = settings.agents().defaultAgent();
        var choice = new AgentChoice(services.agents(), defaultAgent.orElse("assistant"));
        var resource = new ResourceMetadata(
                settings.signIn().jwt().map(SignInSettings.Jwt::issuers).orElse(List.of()));
        return List.of(
                new HealthProtocol(
                        services,
                        new HealthProtocol.About(
                                Version.number(), store, settings.model().name()),
                        settings.signIn().hosted()),
                new AgentsProtocol(services.agents()),
                new DocsProtocol(Version.number()),
                new ManualProtocol(Manual::html),
                new PlaygroundProtocol(
                        services.agents(),
                        publicAgents(services.agents(), settings),
                        settings.http().origins()),
                new MetricsProtocol(metrics),
                new RunsProtocol(services),
                new ActivityProtocol(services.runReader(), settings.keepsWholePrompts()),
                new QuestionsProtocol(services),
                new SchedulesProtocol(services),
                new ResponsesProtocol(services, choice, settings.responses(), mirror, memory),
                new ConversationsProtocol(services),
                new ChatCompletionsProtocol(services, choice),
                new A2aProtocol(services, choice.fallback(), settings.signIn().isRequired()),
                new McpProtocol(services, Version.number(), resource),
                resource,
                new AgUiProtocol(services),
                new FoundryToolProtocol(
                        services.agents(), !settings.signIn().keys().isEmpty()),
                new SessionsProtocol(services, defaultAgent.orElse("support_agent")));
    }

    private static Set<String> publicAgents(AgentRegistry agents, Settings settings) {
        return settings.signIn().publicAgents().stream()
                .map(name -> agents.find(name)
                        .orElseThrow(() -> new SettingException(
                                Setting.HOLDPOINT_PUBLIC_AGENTS,
                                "names " + name + ", which is not an agent. The agents are: "
                                        + String.join(", ", agents.names()) + "."))
                        .name())
                .collect(Collectors.toUnmodifiableSet());
    }

    private static int listen(WebServer web, HttpSettings http) {
        try {
            return web.start();
        } catch (RuntimeException e) {
            Throwable cause = Stream.<Throwable>iterate(e, Objects::nonNull, Throwable::getCause)
                    .toList()
                    .getLast();
            if (!(cause instanceof IOException)) throw e;
            throw new SettingException("Cannot listen on " + http.host().getHostAddress() + ":" + http.port()
                    + " (HOLDPOINT_HOST and PORT): " + cause.getMessage() + ".");
        }
    }

    public String url() {
        String host = settings.http().host().getHostAddress();
        return "http://" + (host.contains(":") ? "[" + host + "]" : host) + ":" + port;
    }

    int port() {
        return port;
    }

    public List<Route> routes() {
        return protocols.stream()
                .flatMap(protocol -> protocol.routes().stream())
                .toList();
    }

    /** Completes if a store that was unreachable at start-up later answers but proves unusable. */
    public CompletableFuture<RuntimeException> failure() {
        return failure;
    }

    public String storeDescription() {
        return store.description();
    }

    public List<String> agentNames() {
        return agents.names();
    }

    /** Stops accepting turns, lets running turns finish within the drain time, and releases the rest. */
    @Override
    public void close() {
        if (closed.getAndSet(true)) return;
        try {
            loop.drain(settings.times().drain());
            web.stop();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } finally {
            reloader.ifPresent(Reloader::close);
            mirror.ifPresent(Mirror::close);
            chats.close();
            audit.close();
            agents.all().forEach(compiled -> compiled.agent().stop());
            telemetry.close();
            store.close();
        }
    }
}
