package dev.holdpoint.registry;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Digests;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.Schedule;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.thread.Timing;
import java.util.List;

/** A schedule that an agent's file declares. Its name is unique within the agent. */
public record DeclaredSchedule(
        String agent, String name, Owner owner, ObjectNode input, ObjectNode metadata, Timing timing) {
    /** An agent that declares schedules. */
    public interface Source {
        List<DeclaredSchedule> schedules();
    }

    /** The same on every replica, and after every change to the declaration but one of its owner. */
    public ThreadId id() {
        return ThreadId.named(owner, "DECLARED_SCHEDULE", agent + "/" + name);
    }

    public Schedule schedule() {
        return new Schedule(
                agent,
                input,
                metadata,
                timing,
                name,
                Digests.of(Json.sorted(Json.tree(this))).substring(0, 32));
    }
}
