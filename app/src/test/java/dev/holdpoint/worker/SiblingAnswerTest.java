package dev.holdpoint.worker;

import static dev.holdpoint.rig.Api.each;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.api.Question;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.api.Update;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.OnBothStores;
import dev.holdpoint.rig.OneNode;
import dev.holdpoint.rig.Reply;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Answers that arrive while the answer to a sibling question is being carried out. */
class SiblingAnswerTest extends OnBothStores {
    private static final Question<Payment, Boolean> PAY =
            Question.yesNo("pay", payment -> "Pay " + payment.payee() + "?");

    private final List<String> paid = new CopyOnWriteArrayList<>();
    private final Semaphore begun = new Semaphore(0);
    private final Semaphore mayFinish = new Semaphore(0);

    record Payment(String payee) {}

    @Override
    protected Api serve() {
        return rig.serve(new OneNode((_, run) -> {
                    run.together(
                            "all",
                            Stream.of("ada", "bob", "cy")
                                    .<Function<RunContext, Boolean>>map(payee ->
                                            branch -> branch.ask(PAY, new Payment(payee))
                                                    && branch.effect("transfer", Boolean.class, _ -> {
                                                        if (payee.equals("ada")) {
                                                            begun.release();
                                                            mayFinish.acquire();
                                                        }
                                                        return paid.add(payee);
                                                    }))
                                    .toList());
                    return Update.none();
                }))
                .api();
    }

    private Reply answer(String question, boolean value) {
        return api.send("POST", "/questions/" + question + "/answer", Map.of("value", value));
    }

    @Test
    void eachIsTakenOnceAndCarriedOutInTheSameRun() throws InterruptedException {
        paid.clear();
        String run = api.start("custom", Map.of("message", "Pay them"));
        List<String> questions = each(api.settled(run).get("questions"), "id");
        answer(questions.get(0), true).expect(200);
        assertThat(begun.tryAcquire(1, TimeUnit.MINUTES)).isTrue();

        assertThat(answer(questions.get(1), true).expect(200).get("status").asText())
                .isEqualTo("answered");
        answer(questions.get(1), false).expect(409);
        api.resume(run, true).expect(409);
        mayFinish.release();

        assertThat(each(api.settled(run).get("questions"), "id")).containsExactly(questions.get(2));
        assertThat(paid).containsExactly("ada", "bob");
        assertThat(api.answer(run, false).get("status").asText()).isEqualTo("complete");
        assertThat(paid).containsExactly("ada", "bob");
    }

    @Test
    void theRunsApiTakesOnesThatNameTheirQuestion() throws InterruptedException {
        paid.clear();
        String run = api.start("custom", Map.of("message", "Pay them"));
        List<String> questions = each(api.settled(run).get("questions"), "id");
        answer(questions.get(0), true).expect(200);
        assertThat(begun.tryAcquire(1, TimeUnit.MINUTES)).isTrue();

        api.post("/runs/" + run + "/resume", Map.of("question_id", questions.get(1), "resume_value", false));
        api.post("/runs/" + run + "/resume", Map.of("question_id", questions.get(2), "resume_value", true));
        mayFinish.release();

        assertThat(api.settled(run).get("status").asText()).isEqualTo("complete");
        assertThat(paid).containsExactly("ada", "cy");
    }

    @Test
    void aSessionAndA2aTakeOnesThatNameTheirQuestion() throws InterruptedException {
        paid.clear();
        String session = api.session("custom");
        String run = api.turn(session, "Pay them").get("run_id").asText();
        List<String> questions = each(api.settled(run).get("questions"), "id");
        answer(questions.get(0), true).expect(200);
        assertThat(begun.tryAcquire(1, TimeUnit.MINUTES)).isTrue();

        String turns = "/sessions/" + session + "/turns";
        api.send("POST", turns, Map.of("input", "yes")).expect(409);
        api.send("POST", turns, Map.of("input", "maybe", "question_id", questions.get(1)))
                .expect(422);
        api.send("POST", turns, Map.of("input", "no", "question_id", questions.get(1)))
                .expect(200);
        api.send("POST", turns, Map.of("input", "yes", "question_id", questions.get(1)))
                .expect(409);
        assertThat(api.post(
                                "/a2a",
                                Api.json(
                                        "{'jsonrpc': '2.0', 'id': 1, 'method': 'SendMessage', 'params': {'configuration': {'returnImmediately': true},"
                                                + " 'message': {'taskId': '%s', 'parts': [{'data': {'question_id': '%s', 'value': true}}]}}}",
                                        run, questions.get(2)))
                        .at("/result/task/status/state")
                        .asText())
                .isEqualTo("TASK_STATE_WORKING");
        mayFinish.release();

        assertThat(api.settled(run).get("status").asText()).isEqualTo("complete");
        assertThat(paid).containsExactly("ada", "cy");
    }
}
