package dev.holdpoint.webhooks;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.standardwebhooks.Webhook;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.Update;
import dev.holdpoint.assistant.AssistantAgent;
import dev.holdpoint.repository.Policy;
import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Engines;
import dev.holdpoint.rig.OneNode;
import dev.holdpoint.rig.Receiver;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Notice;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class NoticesTest {
    private static final String SECRET =
            "whsec_" + Base64.getEncoder().encodeToString("0123456789abcdef01234567".getBytes(UTF_8));

    @ParameterizedTest
    @EnumSource(names = {"SQLITE", "REDIS"})
    void eachChangeIsAnnouncedOnceInOrderAndTheStandardLibraryVerifiesIt(StoreKind store) throws Exception {
        try (var rig = new Rig(store)) {
            Receiver hook = rig.own(new Receiver());
            Api api = rig.set("HOLDPOINT_WEBHOOK_URL", hook.url())
                    .set("HOLDPOINT_WEBHOOK_SECRET", SECRET)
                    .serve()
                    .api();
            String session = api.session("support_agent");
            JsonNode asked = api.turn(session, "An outage, déjà");
            api.turn(session, "hm");
            api.turn(session, "yes");
            hook.await(3);
            api.respond(
                    "{'input': '%s', 'store': false}",
                    rig.model().script(Act.refuse(401, "", "")).tag());

            List<Receiver.Received> notices = hook.await(4);
            assertThat(notices)
                    .extracting(notice -> notice.json().get("type").asText())
                    .containsExactly("question.opened", "question.closed", "run.completed", "run.failed");
            assertThat(notices.getFirst().json().at("/data/id")).isEqualTo(asked.get("question_id"));
            assertThat(notices.getFirst().json().at("/data/link").asText())
                    .endsWith("/?question=" + asked.get("question_id").asText());
            assertThat(notices.get(1).json().at("/data/answer").asBoolean()).isTrue();
            assertThat(notices.getLast().json().at("/data/error/code").asText()).isEqualTo("model_auth");
            String deleted = api.session("code_review");
            JsonNode question = api.turn(deleted, "x").get("question_id");
            api.send("DELETE", "/sessions/" + deleted, null).expect(200);
            Wait.until(() -> hook.received().stream()
                    .map(notice -> notice.json().get("data"))
                    .anyMatch(data -> question.equals(data.get("id"))
                            && data.get("status").asText().equals("cancelled")));

            for (Receiver.Received notice : notices) {
                new Webhook(SECRET)
                        .verify(
                                notice.text(),
                                Stream.of("webhook-id", "webhook-timestamp", "webhook-signature")
                                        .collect(Collectors.toMap(name -> name, notice.headers()::get)));
            }
        }
    }

    @Test
    void aNoticeOutlivesItsReplicaBacksOffAndIsGivenUpAfterThreeDays() throws Exception {
        try (var rig = new Rig(StoreKind.REDIS)) {
            var attempts = new CopyOnWriteArrayList<Notice>();
            var engines = new Engines(rig);
            engines.policy = new Policy(Duration.ofSeconds(1), Optional.empty(), Set.of(), true);
            engines.sender = (_, _, notice) -> !attempts.add(notice);
            Id run = engines.replica(new AssistantAgent()).start("assistant", "hi");

            Engines.Replica later = engines.replica(new AssistantAgent());
            var waits = new ArrayList<Long>();
            for (int made = 1; made <= 4; made++) {
                int count = made;
                Notice waiting = Wait.until(
                                () -> {
                                    later.engine().poll();
                                    return engines.notices(run.thread());
                                },
                                notices ->
                                        !notices.isEmpty() && notices.getFirst().attempts() == count)
                        .getFirst();
                waits.add(waiting.dueAt() - engines.clock().millis());
                engines.clock().advance(made < 4 ? Duration.ofMillis(waits.getLast()) : Duration.ofDays(3));
            }
            assertThat(waits).containsExactly(1_000L, 2_000L, 4_000L, 8_000L);

            Wait.until(() -> !later.engine().poll() && rig.redis().cli("DBSIZE").equals("1"));
            assertThat(attempts)
                    .hasSize(5)
                    .extracting(Notice::id)
                    .containsOnly(attempts.getFirst().id());
        }
    }

    record Report(String text) {}

    @Test
    void aNoticeOfMoreThanHalfOfWhatARequestMayReadIsSentOnce() throws Exception {
        try (var rig = new Rig(StoreKind.SQLITE)) {
            Receiver hook = rig.own(new Receiver());
            Api api = rig.set("HOLDPOINT_WEBHOOK_URL", hook.url())
                    .set("HOLDPOINT_WEBHOOK_SECRET", SECRET)
                    .set("HOLDPOINT_MEMORY", "20MB")
                    .serve(new OneNode((_, run) -> {
                        run.ask(Question.<Report>yesNo("go_on", _ -> "Go on?"), new Report("x".repeat(1_200_000)));
                        return Update.none();
                    }))
                    .api();
            String run = api.start("custom", Map.of("message", "Go"));
            hook.await(1);
            api.answer(run, true);

            assertThat(hook.await(3))
                    .extracting(notice -> notice.json().get("type").asText())
                    .containsExactly("question.opened", "question.closed", "run.completed");
        }
    }
}
