package dev.holdpoint.simulation;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Model;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.repository.Policy;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.thread.Id;
import dev.holdpoint.worker.AuditSink;
import java.util.Random;
import java.util.function.Consumer;

/** What a history's callers do, and what must hold of it beyond the engine's own guarantees. */
interface Workload {
    /** The parts of a history that a workload is built on. {@code tally} counts an event, to show that histories are not trivial. */
    record Stage(Random random, Scheduler scheduler, Referee referee, Consumer<String> tally) {}

    Agent agent();

    Model model();

    Policy policy();

    default AuditSink audit() {
        return _ -> {};
    }

    /** Answers the run's open questions. Several callers often read the same one before any of them has answered it. */
    void answer(EngineApi services, Id run);

    /** Judges a run once the faults have stopped. {@code name} is its first message. */
    void judge(String name, ThreadView thread);
}
