package dev.holdpoint.run;

import dev.holdpoint.run.ledger.ThreadRepository;

/**
 * All that a protocol may use.
 *
 * @param readiness throws a refusal if a turn would not be accepted now
 */
public record EngineApi(
        AgentRegistry agents,
        RunService runs,
        RunReader runReader,
        ChatService chats,
        ChatReader chatReader,
        ThreadService threads,
        ThreadReader threadReader,
        QuestionService questions,
        Runnable readiness) {
    public static EngineApi of(
            ThreadRepository repository, AgentRegistry agents, Workers workers, RateLimits rateLimits) {
        var admission = new TurnAdmission(repository, agents, workers, rateLimits);
        return new EngineApi(
                agents,
                new RunService(repository, agents, admission),
                new RunReader(repository),
                new ChatService(repository, agents, admission),
                new ChatReader(repository),
                new ThreadService(repository, agents, admission),
                new ThreadReader(repository),
                new QuestionService(repository, agents, admission),
                () -> {
                    workers.requireAccepting();
                    repository.check();
                });
    }
}
