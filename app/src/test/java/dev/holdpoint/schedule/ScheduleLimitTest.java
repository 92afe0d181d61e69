package dev.holdpoint.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdpoint.admission.Idempotency;
import dev.holdpoint.api.Credentials;
import dev.holdpoint.api.Update;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Engines;
import dev.holdpoint.rig.OneNode;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Membership;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.thread.Timing;
import dev.holdpoint.thread.Trace;
import org.junit.jupiter.api.Test;

class ScheduleLimitTest {
    private static ThreadId create(ScheduleService schedules, Owner owner, Idempotency key) {
        var caller = new Caller(owner, "", Caller.Role.USER, Membership.NONE, Trace.NONE, Credentials.NONE, null);
        var daily = new Timing(null, new Timing.Every("1d", 86_400_000));
        return schedules
                .create(caller, "custom", Json.object().put("message", "go"), Json.object(), daily, key)
                .id();
    }

    @Test
    void theLimitCoversAPrincipalsEndUsersAndSparesARepeatedRequest() throws Exception {
        try (var rig = new Rig(StoreKind.REDIS)) {
            ScheduleService schedules = new Engines(rig)
                    .replica(new OneNode((_, _) -> Update.none()))
                    .services()
                    .schedules();
            var alice = new Owner("key:alice", "");
            var key = new Idempotency("key", "body");
            ThreadId first = create(schedules, alice, key);
            for (int i = 1; i < ScheduleService.MAX_PER_OWNER; i++)
                create(schedules, new Owner("key:alice", "user " + i), null);

            assertThatThrownBy(() -> create(schedules, new Owner("key:alice", "another"), null))
                    .hasMessageContaining("at most 1000");
            assertThat(create(schedules, alice, key)).isEqualTo(first);
            assertThat(create(schedules, new Owner("key:bob", ""), key)).isNotEqualTo(first);
        }
    }
}
