package dev.holdpoint.http.a2a;

import static dev.holdpoint.rig.Api.each;
import static dev.holdpoint.rig.Api.json;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.Update;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.OneNode;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class TaskListingTest {
    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    record Nothing() {}

    @Test
    void pagesOfLargeTasksEndEarlyAndLeaveNoneOut() {
        // Short strings stay in the run's own document, so that the list of runs takes several pages too.
        String[] rows = Collections.nCopies(80, "x".repeat(30_000)).toArray(String[]::new);
        Api api = rig.serve(new OneNode((_, run) -> {
                    run.step("read", String[].class, () -> rows);
                    run.ask(Question.<Nothing>yesNo("go_on", _ -> "Go on?"), new Nothing());
                    return Update.none();
                }))
                .api();
        List<String> runs = Stream.generate(() -> api.start("custom", Map.of("message", "Go")))
                .limit(5)
                .toList();
        runs.forEach(api::settled);

        var pages = new ArrayList<List<String>>();
        String token = "";
        do {
            JsonNode page = api.post(
                            "/a2a",
                            json(
                                    "{'jsonrpc': '2.0', 'id': 1, 'method': 'ListTasks', 'params': {'pageToken': '%s'}}",
                                    token))
                    .get("result");
            assertThat(page.get("totalSize").asInt()).isEqualTo(5);
            pages.add(each(page.get("tasks"), "id"));
            token = page.get("nextPageToken").asText();
        } while (!token.isEmpty());

        assertThat(pages).map(List::size).containsExactly(2, 2, 1);
        assertThat(pages).flatMap(page -> page).containsExactlyInAnyOrderElementsOf(runs);
    }
}
