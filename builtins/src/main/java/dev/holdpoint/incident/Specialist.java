package dev.holdpoint.incident;

import com.fasterxml.jackson.annotation.JsonValue;
import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.Key;
import java.util.List;
import java.util.Locale;

/** The four specialists, with the record that each must fill. The members of all four make up the reply. */
enum Specialist {
    TRIAGE(Triage.class),
    SUMMARY(Summary.class),
    COMMS(Comms.class),
    POST_INCIDENT_REPORT(Report.class);

    static final String UNKNOWN = "UNKNOWN";

    private final Class<? extends Record> result;

    Specialist(Class<? extends Record> result) {
        this.result = result;
    }

    /** The name of the specialist's node, instructions and state key. */
    String label() {
        return name().toLowerCase(Locale.ROOT);
    }

    Class<? extends Record> result() {
        return result;
    }

    Key<JsonNode> key() {
        return Key.of(label(), JsonNode.class);
    }

    record Triage(
            List<Cause> suspectedRootCauses,
            List<Action> immediateActions,
            List<Gap> missingInformation,
            Runbook runbookAlignment) {}

    record Cause(String hypothesis, List<String> evidence, double confidence) {
        Cause {
            if (confidence < 0 || confidence > 1)
                throw new IllegalArgumentException("a confidence must be from 0 to 1");
        }
    }

    record Action(String step, String ownerRole, Priority priority) {}

    enum Priority {
        P0,
        P1,
        P2,
        P3;

        @JsonValue
        String label() {
            return name();
        }
    }

    record Gap(String question, String whyItMatters) {}

    record Runbook(List<String> matchedSteps, List<String> gaps) {}

    record Summary(String whatHappened, Status currentStatus) {}

    enum Status {
        ONGOING,
        MITIGATED,
        RESOLVED,
        UNKNOWN;

        @JsonValue
        String label() {
            return name();
        }
    }

    record Comms(String slackUpdate, String stakeholderUpdate) {}

    record Report(List<Moment> timeline, String customerImpact, List<String> preventionActions) {}

    record Moment(String time, String event) {}
}
