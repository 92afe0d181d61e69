package dev.holdpoint.http.runs;

import static dev.holdpoint.rig.Api.json;
import static dev.holdpoint.rig.Api.textOf;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.Update;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.OnBothStores;
import dev.holdpoint.rig.OneNode;
import dev.holdpoint.rig.Reply;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A run that waits, as each protocol shows it. */
class SignalsTest extends OnBothStores {
    record Scan(String depot, Optional<String> note) {
        Scan {
            if (depot.isBlank()) throw new IllegalArgumentException("A depot has a name.");
        }
    }

    record Asked() {}

    private static final Question<Asked, Boolean> GO = Question.yesNo("go", _ -> "Go?");
    private static final Question<Asked, Boolean> WRITE = Question.anyMessage("write", _ -> "Write when ready.");

    private Api alice;

    @Override
    protected Api serve() {
        Api server = rig.withTeam()
                .serve(new OneNode((_, run) -> {
                    run.say("Shipped.");
                    String depot = run.awaitSignal("scanned", Scan.class, Duration.ofDays(1))
                            .orElseThrow()
                            .depot();
                    if (depot.equals("write")) run.ask(WRITE, new Asked());
                    run.say(depot.equals("ask") ? "Answered " + run.ask(GO, new Asked()) : "Scanned in " + depot + ".");
                    return Update.none();
                }))
                .api();
        alice = server.as("alice");
        return server;
    }

    private static Reply signal(Api caller, String run, String body) {
        return caller.send("POST", "/runs/" + run + "/signals/scanned?wait=30", json(body));
    }

    private String waitingRun() {
        String run = alice.start("custom", Map.of("message", "go"));
        assertThat(alice.settled(run).get("status").asText()).isEqualTo("waiting");
        return run;
    }

    private String newestWaitingRun() {
        return alice.get("/runs?status=waiting").at("/data/0/id").asText();
    }

    @Test
    void aWaitingRunSaysForWhatAndUntilWhenAndItsStreamEnds() {
        String run = waitingRun();
        JsonNode state = alice.state(run);

        assertThat(state.at("/waits/0/kind").asText() + " "
                        + state.at("/waits/0/name").asText())
                .isEqualTo("signal scanned");
        assertThat(Instant.parse(state.at("/waits/0/until").asText()))
                .isEqualTo(Instant.parse(state.get("updated_at").asText()).plus(Duration.ofDays(1)));
        assertThat(alice.send("GET", "/runs/" + run + "/stream", null).text())
                .contains("\"event\":\"waiting\"", "\"waits\":[{");
        assertThat(alice.resume(run, "yes").status()).isEqualTo(409);
    }

    @Test
    void aSignalThatCannotBeTakenIsRefusedWithItsCause() {
        String run = waitingRun();
        Map.of(
                        "{}",
                        "depot is missing",
                        "{'depot':[1]}",
                        "field depot",
                        "[]",
                        "cannot be read",
                        "null",
                        "is null",
                        "{'depot':' '}",
                        "A depot has a name")
                .forEach((body, cause) -> assertThat(
                                signal(alice, run, body).expect(422).toString())
                        .contains(cause));
        signal(alice, run, "'" + "x".repeat(300_000) + "'").expect(413);
        alice.send("POST", "/runs/" + run + "/signals/a%23b", "{}").expect(422);
        for (String other : List.of("bob", "carol"))
            signal(api.as(other), run, "{'depot':'A'}").expect(404);

        assertThat(signal(api.as("root"), run, "{'depot':'A'}")
                        .expect(200)
                        .get("output")
                        .asText())
                .endsWith("Scanned in A.");
        signal(alice, run, "{'depot':'B'}").expect(409);
    }

    @Test
    void aRepeatWithTheSameKeyIsHarmless() {
        String run = waitingRun();
        Api keyed = alice.with("Idempotency-Key", run);
        Api.together(
                4,
                _ -> keyed.send("POST", "/runs/" + run + "/signals/sorted", null)
                        .expect(200));
        assertThat(Api.each(alice.state(run).get("kept_signals"), "name")).containsExactly("sorted");
        signal(keyed, run, "{'depot':'A'}").expect(409);

        for (int i = 0; i < 2; i++)
            assertThat(signal(alice.with("Idempotency-Key", run + "2"), run, "{'depot':'A'}")
                            .expect(200)
                            .get("status")
                            .asText())
                    .isEqualTo("complete");
    }

    @Test
    void aSessionHearsOfTheWaitAndThenOfWhatHappened() {
        String session = alice.session("custom");
        JsonNode first = alice.turn(session, "go");
        assertThat(first.get("status").asText() + " " + first.get("run_status").asText())
                .isEqualTo("completed waiting");
        assertThat(textOf(first)).startsWith("Shipped.").contains("This is waiting for scanned, until 20");
        assertThat(textOf(alice.turn(session, "well?"))).contains("This is waiting for scanned", "I have not acted");

        signal(alice, first.get("run_id").asText(), "{'depot':'A'}").expect(200);
        assertThat(textOf(alice.turn(session, "and now?"))).startsWith("The wait is over.\n\nScanned in A.");
        assertThat(textOf(alice.turn(session, "go"))).startsWith("Shipped.");
    }

    @Test
    void aMessageDoesNotPassAPauseThatFollowedAWaitBeforeItIsShown() {
        String session = alice.session("custom");
        signal(alice, alice.turn(session, "go").get("run_id").asText(), "{'depot':'write'}")
                .expect(200);

        assertThat(textOf(alice.turn(session, "well?"))).contains("Write when ready.");
        assertThat(textOf(alice.turn(session, "ready"))).isEqualTo("Scanned in write.");
    }

    @Test
    void aMessageThatNamesTheTurnWhichFollowedAWaitIsActedOn() {
        String session = alice.session("custom");
        signal(alice, alice.turn(session, "go").get("run_id").asText(), "{'depot':'ask'}")
                .expect(200);
        String seen = alice.get("/sessions/" + session).at("/turns/1/id").asText();

        String run = alice.post("/sessions/" + session + "/turns", Map.of("input", "no", "after", seen))
                .get("id")
                .asText();
        assertThat(alice.settled(run).get("output").asText()).endsWith("Answered false");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aResponseCompletesAndTheNextOneReports(boolean stored) {
        JsonNode first = alice.respond("{'model':'custom','input':'go','store':%s}", stored);
        assertThat(first.get("status").asText() + " "
                        + first.at("/waits/0/name").asText())
                .isEqualTo("completed scanned");

        signal(alice, first.get("run_id").asText(), "{'depot':'A'}").expect(200);
        assertThat(textOf(alice.respond(
                        "{'input':'well?','store':%s,'previous_response_id':'%s'}",
                        stored, first.get("id").asText())))
                .contains("Scanned in A.");
    }

    private String complete(String... texts) {
        var messages = IntStream.range(0, texts.length)
                .mapToObj(i -> Map.of("role", i % 2 == 0 ? "user" : "assistant", "content", texts[i]))
                .toList();
        return alice.post("/chat/completions", Map.of("model", "custom", "messages", messages))
                .at("/choices/0/message/content")
                .asText();
    }

    @Test
    void aClientThatKeepsTheHistoryFindsItsRunAndAnswersNoQuestionThatItWasNotShown() {
        String waiting = complete("go");
        assertThat(waiting).contains("(run ref: ");
        assertThat(complete("go", waiting, "well?")).contains("This is waiting for scanned", "(run ref: ");

        String run = newestWaitingRun();
        signal(alice, run, "{'depot':'ask'}").expect(200);
        String asked = complete("go", waiting, "yes");
        assertThat(asked).contains("Go?", "(question ref: ");
        assertThat(complete("go", waiting, "yes")).contains("Go?");
        assertThat(alice.state(run).get("status").asText()).isEqualTo("interrupted");
        assertThat(complete("go", waiting, "yes", asked, "no")).isEqualTo("Answered false");
    }

    @Test
    void aResponsesClientThatResendsItsHistoryHearsTheOutcomeOnce() {
        JsonNode first = alice.respond("{'model':'custom','input':'go','store':false}");
        signal(alice, first.get("run_id").asText(), "{'depot':'A'}").expect(200);
        var history = Json.array();
        history.addObject().put("role", "user").put("content", "go");
        history.addAll((ArrayNode) first.get("output"));

        for (String reply : List.of("The wait is over.\n\nScanned in A.", "Shipped.")) {
            history.addObject().put("role", "user").put("content", "again");
            JsonNode next = alice.post("/responses", Map.of("model", "custom", "input", history, "store", false));
            assertThat(textOf(next)).startsWith(reply);
            history.addAll((ArrayNode) next.get("output"));
        }
    }

    private JsonNode a2a(String method, String params) {
        return alice.post(
                        "/a2a/custom", json("{'jsonrpc':'2.0','id':1,'method':'%s','params':%s}", method, json(params)))
                .get("result");
    }

    @Test
    void anA2aTaskIsWorkingWhileItWaits() {
        JsonNode task = a2a("SendMessage", "{'message':{'messageId':'m','role':'ROLE_USER','parts':[{'text':'go'}]}}")
                .get("task");
        String id = task.get("id").asText();
        assertThat(task.at("/status/state").asText()).isEqualTo("TASK_STATE_WORKING");
        assertThat(task.at("/status/message/metadata/waits/0/name").asText()).isEqualTo("scanned");
        assertThat(Api.each(a2a("ListTasks", "{'status':'TASK_STATE_WORKING'}").get("tasks"), "id"))
                .contains(id);

        signal(alice, id, "{'depot':'A'}").expect(200);
        assertThat(a2a("GetTask", "{'id':'" + id + "'}").at("/status/state").asText())
                .isEqualTo("TASK_STATE_COMPLETED");
        assertThat(a2a(
                                "SendMessage",
                                "{'message':{'messageId':'n','taskId':'" + id
                                        + "','role':'ROLE_USER','parts':[{'text':'well?'}]}}")
                        .toString())
                .contains("Scanned in A.");
    }
}
