package dev.holdpoint.http.runs;

import static dev.holdpoint.rig.Api.each;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.json.Digests;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.store.Store;
import dev.holdpoint.thread.Id;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class WholePromptsTest {
    private static final String CODE = IntStream.range(0, 200)
            .mapToObj(i -> "int " + Digests.of("" + i).substring(0, 14) + ";")
            .collect(Collectors.joining("\n"));
    private static final String TOKEN = "shop-token-0123456789";

    private final Rig rig = new Rig(StoreKind.SQLITE);

    @AfterEach
    void close() throws Exception {
        rig.close();
    }

    private Map<String, byte[]> documentsOf(String run) {
        try (Store store = rig.readStore()) {
            return store.readWhole(Id.parse(run).orElseThrow().thread().key())
                    .orElseThrow()
                    .documents();
        }
    }

    private int bytesOfCalls(String run) {
        return documentsOf(run).entrySet().stream()
                .filter(document -> document.getKey().matches("[px].*"))
                .mapToInt(document -> document.getKey().length() + document.getValue().length)
                .sum();
    }

    private static List<String> messages(JsonNode call) {
        return each(call.get("prompt"), "content");
    }

    @Test
    void aReviewsPromptAndReplyAreShownWholeWithoutASecondCopyOfEither() {
        Api api = rig.serve().api();
        String review = CODE.replace("int", "see");
        FakeModel.Script script = rig.model().script(Act.say(review));
        String run = api.review(CODE + script.tag());
        api.settled(run);

        JsonNode call = api.get("/runs/" + run + "/model_calls/1");
        assertThat(messages(call)).isEqualTo(each(script.call(0).body().get("messages"), "content"));
        assertThat(call.at("/reply/content").asText()).isEqualTo(review);
        assertThat(call.get("changed").asBoolean()).isFalse();
        assertThat(bytesOfCalls(run)).isBetween(1, 900);
        api.send("GET", "/runs/" + run + "/model_calls/2", null).expect(404);
        api.send("GET", "/runs/" + run + "/model_calls/x", null).expect(404);
    }

    @Test
    void aCallCostsTheSameLateInAConversationAndForgetsADeletedMessage() {
        Api api = rig.serve().api();
        String conversation = api.post("/conversations", Map.of()).get("id").asText();
        var sizes = new ArrayList<Integer>();
        String run = "";
        for (int i = 0; i < 12; i++) {
            api.respond("{'model':'assistant','conversation':'%s','input':'%s'}", conversation, "Message " + i);
            run = api.get("/runs?limit=1").at("/data/0/id").asText();
            sizes.add(bytesOfCalls(run));
        }
        // Twelve turns of text would not fit in this, nor would a reference to each message.
        assertThat(sizes.get(11) - sizes.get(10)).isBetween(1, 420);
        assertThat(messages(api.get("/runs/" + run + "/model_calls/1"))).contains("Message 0", "Message 11");

        String items = "/conversations/" + conversation + "/items";
        api.send(
                        "DELETE",
                        items + "/"
                                + api.get(items + "?order=asc").at("/data/0/id").asText(),
                        null)
                .expect(200);

        JsonNode call = api.get("/runs/" + run + "/model_calls/1");
        assertThat(messages(call)).doesNotContain("Message 0").contains("Message 1");
        assertThat(call.get("changed").asBoolean()).isTrue();
    }

    @Test
    void activityHasEachCallAndFailureInOrderAndNoSecret() {
        Api api = rig.set("SHOP_TOKEN", TOKEN)
                .file(
                        "clerk.yaml",
                        "name: clerk\ninstructions: Sign as " + TOKEN + ".\ntools: [{type: agent, name: assistant}]")
                .serve()
                .api();
        FakeModel.Script script = rig.model()
                .script(
                        Act.useTools("assistant {'message':'Time?'}"),
                        Act.refuse(400, "bad", "No such model."),
                        Act.say("Done."));
        String run = api.start("clerk", Map.of("message", script.tag()));
        assertThat(api.settled(run).get("status").asText()).isEqualTo("error");
        api.post("/runs/" + run + "/retry", Map.of());
        api.settled(run);

        JsonNode activity = api.get("/runs/" + run + "/activity").get("data");
        assertThat(each(activity, "type"))
                .containsExactly("model_call", "model_call", "tool_call", "model_call", "error", "model_call");
        assertThat(each(activity, "after_step")).containsExactly("0", "1", "1", "2", "2", "2");
        assertThat(activity.at("/1/node").asText()).isEqualTo("use_tools");
        String result = script.call(1).toolResults().getFirst();
        assertThat(activity.at("/2/result").asText()).isEqualTo(result);
        assertThat(each(api.get("/runs/" + run + "/activity?after=4&limit=1").get("data"), "type"))
                .containsExactly("error");

        JsonNode failed = api.get("/runs/" + run + "/model_calls/3");
        assertThat(failed.at("/error/message").asText()).contains("No such model.");
        assertThat(messages(failed)).containsExactly("Sign as ***.", script.tag(), "", result);
        assertThat(failed.at("/prompt/2/tool_calls/0/name").asText()).isEqualTo("assistant");
        assertThat(failed.at("/options/tools/offered/0/name").asText()).isEqualTo("assistant");
    }

    @Test
    void withASignInNothingIsKeptUntilTheSettingAllowsIt() {
        Rig.Local local = rig.withTeam().serve();
        Api alice = local.api().as("alice");
        String before = alice.review(CODE);
        alice.settled(before);
        assertThat(bytesOfCalls(before)).isZero();
        assertThat(alice.get("/runs/" + before + "/activity").get("data")).isEmpty();
        assertThat(alice.send("GET", "/runs/" + before + "/model_calls/1", null)
                        .expect(403)
                        .toString())
                .contains("HOLDPOINT_WHOLE_PROMPTS");
        local.server().close();

        Api api = rig.set("HOLDPOINT_WHOLE_PROMPTS", "true").serve().api();
        String run = api.as("alice").review("secret-of-bob");
        assertThat(api.as("alice").settled(run).get("may_manage").asBoolean()).isTrue();
        assertThat(messages(api.as("root").get("/runs/" + run + "/model_calls/1"))
                        .getLast())
                .endsWith("\n***");
        api.as("bob").send("GET", "/runs/" + run + "/model_calls/1", null).expect(404);
        api.as("bob").send("GET", "/runs/" + run + "/activity", null).expect(404);
    }
}
