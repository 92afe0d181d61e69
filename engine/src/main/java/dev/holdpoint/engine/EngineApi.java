package dev.holdpoint.engine;

import dev.holdpoint.admission.RateLimits;
import dev.holdpoint.admission.TurnAdmission;
import dev.holdpoint.admission.Workers;
import dev.holdpoint.conversation.ChatReader;
import dev.holdpoint.conversation.ChatService;
import dev.holdpoint.conversation.SessionFinder;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.repository.ThreadRepository;
import dev.holdpoint.schedule.ScheduleService;
import dev.holdpoint.service.DialogService;
import dev.holdpoint.service.OutcomeReader;
import dev.holdpoint.service.QuestionService;
import dev.holdpoint.service.ResumeService;
import dev.holdpoint.service.RunReader;
import dev.holdpoint.service.RunService;
import dev.holdpoint.service.ThreadReader;
import dev.holdpoint.service.ThreadService;

/**
 * The services that protocols call.
 *
 * @param readiness throws a RequestException if a turn would not be accepted now
 */
public record EngineApi(
        AgentRegistry agents,
        RunService runs,
        RunReader runReader,
        ChatService chats,
        ChatReader chatReader,
        SessionFinder sessions,
        ThreadService threads,
        ThreadReader threadReader,
        QuestionService questions,
        ResumeService resumes,
        OutcomeReader outcomes,
        DialogService dialogs,
        ScheduleService schedules,
        Runnable readiness) {
    public static EngineApi of(
            ThreadRepository repository, AgentRegistry agents, Workers workers, RateLimits rateLimits) {
        var admission = new TurnAdmission(repository, agents, workers, rateLimits);
        var runs = new RunService(repository, agents, admission);
        return new EngineApi(
                agents,
                runs,
                new RunReader(repository, agents),
                new ChatService(repository, agents, admission),
                new ChatReader(repository),
                new SessionFinder(repository),
                new ThreadService(repository, agents, admission),
                new ThreadReader(repository),
                new QuestionService(repository, agents, admission),
                new ResumeService(repository, agents, admission),
                new OutcomeReader(repository, agents),
                new DialogService(repository),
                new ScheduleService(repository, agents, runs),
                () -> {
                    workers.requireAccepting();
                    repository.check();
                });
    }
}
