package dev.holdpoint.server;

import dev.holdpoint.api.Credentials;
import dev.holdpoint.azure.Tokens;
import dev.holdpoint.budget.MemoryBudget;
import dev.holdpoint.budget.RequestMemory;
import dev.holdpoint.config.QuestionSettings;
import dev.holdpoint.config.Scrubber;
import dev.holdpoint.config.Settings;
import dev.holdpoint.conversation.ChatText;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.model.Models;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.report.StackTraces;
import dev.holdpoint.repository.Backoff;
import dev.holdpoint.repository.Policy;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.service.UsageTotals;
import dev.holdpoint.store.Store;
import dev.holdpoint.telemetry.Telemetry;
import dev.holdpoint.thread.FinishedTurn;
import dev.holdpoint.thread.Rules;
import dev.holdpoint.transition.DueHandlers;
import dev.holdpoint.webhooks.NoticeWebhook;
import dev.holdpoint.worker.Capacity;
import dev.holdpoint.worker.Consumers;
import dev.holdpoint.worker.Engine;
import dev.holdpoint.worker.NoticeSender;
import dev.holdpoint.worker.Tasks;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/** Connects the engine to its store, its models and the consumers of its outbox. */
final class EngineWiring {
    /** The lease on an exclusive store. No other process can take a run over, so frequent renewals would be wasted. */
    private static final Duration EXCLUSIVE_STORE_LEASE = Duration.ofMinutes(1);

    private final UsageTotals usageTotals = new UsageTotals();
    private final ThreadRepository repository;
    private final AuditWiring audit;
    private final Engine engine;
    private final EngineApi services;

    EngineWiring(
            Settings settings,
            AgentRegistry agents,
            Rules rules,
            Store store,
            Tokens tokens,
            ThreadRepository.CacheMode cacheMode,
            Telemetry telemetry,
            ChatWiring chats) {
        MemoryBudget memory = MemoryBudget.of(settings.limits().heapBytes());
        QuestionSettings questions = settings.questions();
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
        this.repository = new ThreadRepository(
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
        this.engine = new Engine(
                repository,
                agents,
                ports,
                new Tasks.OnVirtualThreads(),
                store.exclusive() ? EXCLUSIVE_STORE_LEASE : settings.times().lease(),
                new Capacity(settings.limits().running(), settings.limits().queued(), memory.turns()),
                settings.limits().rateLimits());
        this.services =
                EngineApi.of(repository, agents, engine, settings.limits().rateLimits());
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

    UsageTotals usageTotals() {
        return usageTotals;
    }

    ThreadRepository repository() {
        return repository;
    }

    AuditWiring audit() {
        return audit;
    }

    Engine engine() {
        return engine;
    }

    EngineApi services() {
        return services;
    }
}
