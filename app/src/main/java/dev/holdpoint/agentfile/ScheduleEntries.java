package dev.holdpoint.agentfile;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Input;
import dev.holdpoint.api.Inputs;
import dev.holdpoint.api.InvalidInputException;
import dev.holdpoint.config.Environment;
import dev.holdpoint.config.SignInSettings;
import dev.holdpoint.json.Json;
import dev.holdpoint.registry.DeclaredSchedule;
import dev.holdpoint.schedule.Timings;
import dev.holdpoint.thread.Metadata;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Timing;
import dev.holdpoint.yaml.Entry;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** Reads the {@code schedules} of an agent file. */
final class ScheduleEntries {
    static final List<String> FIELDS = List.of("name", "cron", "timezone", "every", "input", "metadata", "owner");

    private ScheduleEntries() {}

    static List<DeclaredSchedule> read(Entry root, Agent agent) {
        var schedules = new LinkedHashMap<String, DeclaredSchedule>();
        for (Entry entry : root.find("schedules").map(Entry::items).orElse(List.of())) {
            String name =
                    entry.only(FIELDS).find("name").map(Entry::text).orElse(Integer.toString(schedules.size() + 1));
            var schedule = new DeclaredSchedule(
                    agent.name(), name, owner(entry), input(entry.get("input"), agent), metadata(entry), timing(entry));
            if (schedules.put(name, schedule) != null)
                throw entry.wrong("has the same name as another of the schedules: " + name + ".");
        }
        return List.copyOf(schedules.values());
    }

    private static Timing timing(Entry entry) {
        if (entry.find("cron").isEmpty() && entry.find("every").isEmpty()) throw entry.wrong("needs cron or every.");
        try {
            return Timings.read(
                    entry.find("cron").map(Entry::text),
                    entry.find("timezone").map(Entry::text),
                    entry.find("every").map(Entry::text),
                    Environment::parseDuration);
        } catch (RequestException mistake) {
            throw entry.get(mistake.field())
                    .wrong(mistake.getMessage().substring(mistake.field().length() + 1));
        }
    }

    private static Owner owner(Entry entry) {
        Optional<Entry> given = entry.find("owner");
        if (given.isEmpty()) return Owner.ANONYMOUS;
        String owner = given.get().text();
        if (!owner.matches("(key|jwt|foundry):.+"))
            throw given.get().wrong("must be as runs show it: key:NAME, jwt:ID or foundry:ID.");
        return new Owner(owner.startsWith(SignInSettings.Key.PRINCIPAL) ? owner.toLowerCase(Locale.ROOT) : owner, "");
    }

    /** Text stands for the input's {@code message}. */
    private static ObjectNode input(Entry entry, Agent agent) {
        ObjectNode input = entry.isText() ? Json.object().put(Input.MESSAGE.name(), entry.text()) : object(entry);
        try {
            Inputs inputs = Inputs.of(agent, input);
            var _ = agent.initialState(inputs);
            var _ = agent.toChat(inputs);
        } catch (InvalidInputException e) {
            throw entry.wrong("does not fit the agent: " + e.getMessage() + ".");
        }
        return input;
    }

    private static ObjectNode metadata(Entry entry) {
        ObjectNode metadata =
                entry.find("metadata").map(ScheduleEntries::object).orElseGet(Json::object);
        if (!new Metadata(metadata).fitsTheIndex())
            throw entry.get("metadata").wrong("has over " + Metadata.MAX_LABELS + " values.");
        return metadata;
    }

    private static ObjectNode object(Entry entry) {
        if (entry.json() instanceof ObjectNode object) return object;
        throw entry.wrong("must be a mapping of names to values.");
    }
}
