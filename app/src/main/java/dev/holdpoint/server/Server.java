package dev.holdpoint.server;

import dev.holdpoint.api.Question;
import dev.holdpoint.auth.SignIn;
import dev.holdpoint.auth.Visitors;
import dev.holdpoint.azure.Tokens;
import dev.holdpoint.config.HttpSettings;
import dev.holdpoint.config.Setting;
import dev.holdpoint.config.SettingException;
import dev.holdpoint.config.Settings;
import dev.holdpoint.foundry.FoundryStorage;
import dev.holdpoint.http.Protocol;
import dev.holdpoint.http.Route;
import dev.holdpoint.http.WebServer;
import dev.holdpoint.http.responses.Mirror;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.runtime.CompiledAgent;
import dev.holdpoint.store.PendingStore;
import dev.holdpoint.store.Store;
import dev.holdpoint.telemetry.Telemetry;
import dev.holdpoint.thread.Rules;
import dev.holdpoint.worker.EngineLoop;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One running replica. */
public final class Server implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Server.class);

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
        Set<String> publicAgents = publicAgents(agents, settings);
        this.failure = failure;
        this.settings = settings;
        this.agents = agents;
        this.store = store;
        this.telemetry = new Telemetry(
                settings.telemetry(), Version.number(), settings.model().name(), store.clock(), tokens);
        this.chats = new ChatWiring(settings, store.clock());
        var wiring = new EngineWiring(settings, agents, rules, store, tokens, cacheMode, telemetry, chats);
        this.audit = wiring.audit();
        ThreadRepository repository = wiring.repository();
        this.reloader = watched.map(loader -> new Reloader(settings, loader, agents, wiring.engine()));
        this.mirror = settings.responses()
                .project()
                .map(project -> new Mirror(
                        wiring.services(), new FoundryStorage(project, () -> tokens.bearer(Tokens.FOUNDRY_SCOPE))));
        this.protocols = Protocols.all(settings, wiring, publicAgents, telemetry, chats, mirror, reloader);
        // Flush first, because a Foundry sandbox may be frozen as soon as a reply ends.
        Runnable beforeReplyEnds = settings.signIn().hosted()
                ? () -> {
                    wiring.usageTotals().store(repository);
                    telemetry.flush();
                }
                : () -> {};
        this.web = new WebServer(
                settings.http(),
                new SignIn(settings.signIn(), new Visitors(publicAgents)),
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
            this.loop = new EngineLoop(wiring.engine(), repository, wiring.usageTotals());
            reloader.ifPresent(Reloader::start);
            undo.clear();
        } finally {
            undo.forEach(Runnable::run);
        }
    }

    private void stopListening() {
        try {
            web.stop();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    public static Server start(Settings settings, AgentRegistry agents, Access access) {
        return start(settings, agents, access, ThreadRepository.CacheMode.ON, UnaryOperator.identity());
    }

    /** {@code decorator} wraps the store once it is open, and so can replace the clock. */
    public static Server start(
            Settings settings,
            AgentRegistry agents,
            Access access,
            ThreadRepository.CacheMode cacheMode,
            UnaryOperator<Store> decorator) {
        return start(settings, agents, access, cacheMode, decorator, Optional.empty());
    }

    /** Serves the loader's agents, and keeps serving their files and the rules as they are edited. */
    public static Server startWatching(Settings settings, AgentLoader loader, Access access) {
        return start(
                settings,
                loader.load(),
                access,
                ThreadRepository.CacheMode.ON,
                UnaryOperator.identity(),
                Optional.of(loader));
    }

    private static Server start(
            Settings settings,
            AgentRegistry agents,
            Access access,
            ThreadRepository.CacheMode cacheMode,
            UnaryOperator<Store> decorator,
            Optional<AgentLoader> watched) {
        warnOfUnknownTypes(agents, settings);
        Rules rules = RulesLoader.load(settings, agents);
        var failure = new CompletableFuture<RuntimeException>();
        Store store = PendingStore.open(
                "Redis", () -> decorator.apply(access.openWhole(settings.store())), failure::complete);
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
