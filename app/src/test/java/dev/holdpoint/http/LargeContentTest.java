package dev.holdpoint.http;

import static dev.holdpoint.rig.Api.each;
import static dev.holdpoint.rig.Api.json;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.OnBothStores;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class LargeContentTest extends OnBothStores {
    private static String image(char fill, int length) {
        return "data:image/png;base64," + String.valueOf(fill).repeat(length);
    }

    private String conversationWith(String... images) {
        String id = api.post("/conversations", Map.of()).get("id").asText();
        for (String url : images)
            api.post(
                    "/conversations/" + id + "/items",
                    json(
                            "{'items': [{'role': 'user', 'content': [{'type': 'input_image', 'image_url': '%s'}]}]}",
                            url));
        return id;
    }

    @Test
    void onlyTheNewestImagesAreSentAndAllCanBeReadBackInPages() {
        List<String> images = List.of(image('A', 9 << 20), image('B', 9 << 20), image('C', 9 << 20));
        String id = conversationWith(images.toArray(String[]::new));
        FakeModel.Script script = model.script();
        api.respond("{'conversation': '%s', 'input': '%s'}", id, script.tag());

        JsonNode sent = script.call(0).body();
        assertThat(sent.findValuesAsText("url").equals(images.subList(1, 3))).isTrue();
        assertThat(sent.findValuesAsText("content")).anyMatch(text -> text.contains("is left out"));
        JsonNode page = api.get("/conversations/" + id + "/items?order=asc");
        assertThat(page.get("has_more").asBoolean()).isTrue();
        assertThat(page.findValuesAsText("image_url").equals(images.subList(0, 1)))
                .isTrue();
    }

    @Test
    void aBranchOfAConversationHasItsImages() {
        String url = image('A', 50_000);
        FakeModel.Script script = model.script();
        api.respond("{'conversation': '%s', 'store': false, 'input': '%s'}", conversationWith(url), script.tag());

        assertThat(script.call(0).body().findValuesAsText("url")).containsExactly(url);
    }

    @Test
    void aPageOfLongQuestionsEndsEarlyAndTheNextGoesOn() {
        List<String> runs = IntStream.range(0, 3)
                .mapToObj(i -> api.report("An outage " + i + "漢".repeat(900_000)))
                .toList();
        runs.forEach(api::settled);

        JsonNode first = api.get("/questions?agent=support_agent");
        JsonNode second = api.get(
                "/questions?agent=support_agent&after=" + first.get("last_id").asText());
        assertThat(List.of(first, second))
                .map(page -> page.get("has_more").asBoolean())
                .containsExactly(true, false);
        assertThat(List.of(first, second))
                .flatMap(page -> each(page.get("data"), "run_id"))
                .containsExactlyInAnyOrderElementsOf(runs);
        assertThat(api.get("/runs?graph_id=support_agent").get("data")).hasSize(3);
    }

    @Test
    void theBoundsOnValuesAndOnAConversationAreNamed() {
        assertThat(api.send(
                                "POST",
                                "/runs",
                                Map.of(
                                        "graph_id",
                                        "assistant",
                                        "input",
                                        Map.of("messages", Collections.nCopies(600_000, "a"))))
                        .expect(413)
                        .toString())
                .contains("500000 JSON");

        String items = "/conversations/" + conversationWith() + "/items";
        var body = Map.of("items", Collections.nCopies(18, Map.of("role", "user", "content", "x".repeat(999_000))));
        api.send("POST", items, body).expect(200);
        assertThat(api.send("POST", items, body).expect(413).toString()).contains("at most 32 MB");
    }
}
