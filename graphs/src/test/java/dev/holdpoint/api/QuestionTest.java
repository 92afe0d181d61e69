package dev.holdpoint.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdpoint.json.Json;
import java.util.List;
import org.junit.jupiter.api.Test;

class QuestionTest {
    record Asked() {}

    enum Option {
        ACCEPT,
        APPROVE_ALL,
        ALLOW,
        SKIP
    }

    private static final Question<Asked, Option> CHOICE =
            Question.choice("pick", _ -> "?", Option.class, _ -> List.of(Option.values()));

    @Test
    void aDefaultThatWouldApproveIsRefusedWhenItIsDefined() {
        assertThatThrownBy(() -> Question.<Asked>yesNo("go", _ -> "?").orElse(true))
                .hasMessageContaining("would approve");
        for (Option option : List.of(Option.ACCEPT, Option.APPROVE_ALL, Option.ALLOW)) {
            assertThatThrownBy(() -> CHOICE.orElse(option)).hasMessageContaining("would approve");
        }
        assertThat(CHOICE.orElse(Option.SKIP).pose(new Asked()).fallback()).contains(Json.tree("skip"));
        assertThat(CHOICE.pose(new Asked()).fallback()).isEmpty();
    }
}
