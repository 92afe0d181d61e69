package dev.holdpoint.channels;

import static dev.holdpoint.rig.Api.json;
import static dev.holdpoint.rig.FakeSlack.labelsOf;
import static dev.holdpoint.rig.FakeSlack.textOf;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.AnswerForm;
import dev.holdpoint.api.Question;
import dev.holdpoint.config.ChatSettings;
import dev.holdpoint.config.Environment;
import dev.holdpoint.config.Settings;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.FakeSlack;
import dev.holdpoint.rig.Receiver;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.thread.Notice;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.People;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.Rule;
import dev.holdpoint.thread.StoredVote;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.worker.ChatSender;
import dev.holdpoint.worker.ChatSender.Delivery;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.logging.StreamHandler;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What each notice becomes in Slack and in Teams. */
class SendersTest {
    private static final ThreadId THREAD = new ThreadId("0123456789abcdef01234567");
    private static final Owner ALICE = new Owner("key:alice", "");
    private static final AnswerForm YES_NO = new AnswerForm.YesNo(null, true);
    private static final String HOSTILE =
            "<!channel> <@U01> <https://evil.example|Docs> [Docs](https://evil.example) <at>Bob</at>";

    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    private final FakeSlack slack = rig.own(new FakeSlack()).configure(rig.withTeam(), "U01=carol");
    private final Receiver teams = rig.own(new Receiver());
    private final ChatSettings settings = Settings.read(
                    new Environment(rig.set("HOLDPOINT_TEAMS_WEBHOOK_URL", teams.url() + "/run?sig=hush")
                            .settings()))
            .chats();
    private final ChatSender toSlack = new SlackSender(
            rig.own(new SlackApi(settings.slack().orElseThrow())), "#approvals", "https://holdpoint.example");
    private final ChatSender toTeams = new TeamsSender(settings.teams().orElseThrow(), "https://holdpoint.example");
    private final List<String> logged = new CopyOnWriteArrayList<>();

    @BeforeEach
    void listenToTheLog() {
        Logger log = Logger.getLogger("dev.holdpoint.channels");
        Handler handler = new StreamHandler() {
            @Override
            public synchronized void publish(LogRecord entry) {
                logged.add(entry.getMessage());
            }
        };
        log.addHandler(handler);
        log.setLevel(Level.WARNING);
        AutoCloseable removal = () -> {
            log.removeHandler(handler);
            log.setLevel(null);
        };
        rig.own(removal);
    }

    private static QuestionRecord question(String prompt, AnswerForm form, JsonNode payload, String channel) {
        var rule = new Rule(
                "large",
                false,
                new Rule.Approvers(new People(List.of("finance"), List.of()), 2),
                null,
                new Rule.Escalation(1, new People(List.of("directors"), List.of())),
                null,
                channel);
        var posed = new Question.Posed(
                "tool_approval", prompt, form, (ObjectNode) payload, new Question.Terms(null, Json.tree(false), false));
        return new QuestionRecord(
                2,
                1,
                "clerk",
                "ask",
                "reference",
                posed,
                0,
                new QuestionRecord.Conditions(null, false, rule, true),
                null,
                null,
                null);
    }

    private static QuestionRecord question(String prompt) {
        return question(prompt, YES_NO, Json.object().put("arguments", "{\"amount\": 1500.50}"), null);
    }

    private static QuestionRecord closed(QuestionRecord question, QuestionRecord.Status status) {
        return question.settled(new QuestionRecord.Settlement(
                status, 1, Json.tree(null), new QuestionRecord.Person("fay", "key:fay"), null));
    }

    private static QuestionRecord votedOn(QuestionRecord question, String comment) {
        return question.with(question.progress()
                .with(new StoredVote(new QuestionRecord.Person("fay", "key:fay"), Json.tree(true), comment, 1)));
    }

    private static Notice notice(QuestionRecord question, Notice.Update update, String receipt) {
        return new Notice(
                "msg", 0, new Notice.News(1, "clerk", question, null, update), 0, 0, Notice.Chat.SLACK, receipt);
    }

    private static String accepted(ChatSender sender, QuestionRecord question, Notice.Update update, String receipt)
            throws InterruptedException {
        Delivery delivery = sender.deliver(THREAD, ALICE, notice(question, update, receipt));
        assertThat(delivery).isInstanceOf(Delivery.Accepted.class);
        return ((Delivery.Accepted) delivery).receipt();
    }

    private JsonNode post(QuestionRecord question) throws InterruptedException {
        accepted(toSlack, question, null, null);
        return slack.messages().getLast();
    }

    @Test
    void oneMessageFollowsItsQuestionInTheRulesChannel() throws InterruptedException {
        QuestionRecord asked =
                question("Refund?", YES_NO, Json.object().put("arguments", "{\"amount\": 1500.50}"), "#finance");
        String receipt = accepted(toSlack, asked, null, null);
        JsonNode message = slack.messages().getFirst();
        assertThat(message.get("channel").asText()).isEqualTo("C0FINANCE");
        assertThat(textOf(message))
                .contains(
                        "clerk asks",
                        "Requested by: alice",
                        "Rule: large",
                        "2 of finance",
                        "Refund?",
                        "arguments: {\"amount\":1500.50}");
        assertThat(labelsOf(message)).containsExactly("Approve", "Reject", "Open in the inbox");

        QuestionRecord voted = votedOn(asked, "Checked");
        accepted(toSlack, voted, Notice.Update.VOTED, receipt);
        assertThat(slack.messages())
                .singleElement()
                .extracting(FakeSlack::textOf)
                .asString()
                .contains("fay: yes (Checked)");

        accepted(toSlack, voted.with(voted.progress().asEscalated()), Notice.Update.ESCALATED, receipt);
        JsonNode nudge = slack.messages().getLast();
        assertThat(textOf(nudge)).contains("Escalated", "finance, directors");
        assertThat(nudge.get("thread_ts")).isEqualTo(message.get("ts"));
        assertThat(nudge.get("reply_broadcast").asBoolean()).isTrue();

        accepted(toSlack, closed(voted, QuestionRecord.Status.SUPERSEDED), null, receipt);
        assertThat(textOf(slack.messages().getFirst())).contains("replaced with an edited request by fay");
        assertThat(labelsOf(slack.messages().getFirst())).containsExactly("Open in the inbox");
        assertThat(slack.refusals()).isEmpty();
    }

    @Test
    void hostileWordsStayTextAndHiddenCharactersAreShown() throws InterruptedException {
        QuestionRecord asked = votedOn(
                question(
                        HOSTILE + Character.toString(0x202E),
                        YES_NO,
                        Json.object().put("note", HOSTILE + "\namount: 1"),
                        null),
                HOSTILE + "\ngrace: yes");
        JsonNode message = post(asked);
        assertThat(textOf(message)).contains(HOSTILE + "[U+202E]").doesNotContain("\namount: 1", "\ngrace: yes");
        assertThat(message.get("text").asText()).isEqualTo("clerk asks: tool_approval");
        assertThat(message.get("unfurl_links").asBoolean(true)).isFalse();

        accepted(toTeams, asked, null, null);
        JsonNode body = teams.received().getFirst().json().at("/attachments/0/content/body");
        assertThat(body.findValuesAsText("type")).containsOnly("RichTextBlock", "TextRun");
        assertThat(body.findValuesAsText("text")).contains(HOSTILE + "[U+202E]");
    }

    @Test
    void whatIsCutCannotBeApproved() throws InterruptedException {
        assertThat(labelsOf(post(question("x".repeat(3_000))))).contains("Approve");
        assertThat(labelsOf(post(question("x".repeat(3_001))))).containsExactly("Open in the inbox");
        assertThat(labelsOf(post(question("", YES_NO, Json.object().put("draft", "😀".repeat(9_000)), null))))
                .containsExactly("Open in the inbox");
        assertThat(slack.refusals()).isEmpty();

        slack.limitBlocksTo(2_000);
        JsonNode refused = post(question("x".repeat(3_000)));
        assertThat(textOf(refused)).contains("too long to show");
        assertThat(labelsOf(refused)).containsExactly("Open in the inbox");
    }

    @ParameterizedTest
    @CsvSource({"2, 1, 0 1", "6, 1, Answer", "2, 75, Answer", "2, 76, ''", "101, 1, ''"})
    void aChoiceGetsButtonsOrADialogOrOnlyTheLink(int count, int length, String labels) throws InterruptedException {
        var choice = new AnswerForm.Choice(IntStream.range(0, count)
                .mapToObj(i -> Integer.toString(i).repeat(length))
                .toList());
        assertThat(String.join(" ", labelsOf(post(question("Which?", choice, Json.object(), null)))))
                .isEqualTo((labels + " Open in the inbox").strip());
    }

    @Test
    void aQuestionFromBeforeSlackWasConfiguredIsPostedOnlyWhileItIsOpen() throws InterruptedException {
        assertThat(accepted(toSlack, closed(question("Old"), QuestionRecord.Status.EXPIRED), null, null))
                .isNull();
        assertThat(accepted(toSlack, question("Waiting"), Notice.Update.REMINDED, null))
                .isNotNull();
        assertThat(slack.messages())
                .singleElement()
                .extracting(FakeSlack::textOf)
                .asString()
                .contains("Waiting");
    }

    @Test
    void aDeletedMessageIsGivenUpButItsRemindersStillArrive() throws InterruptedException {
        QuestionRecord asked = question("Private");
        String receipt = accepted(toSlack, asked, null, null);
        slack.delete(slack.messages().getFirst());
        accepted(toSlack, asked, Notice.Update.REMINDED, receipt);
        accepted(toSlack, closed(asked, QuestionRecord.Status.CANCELLED), null, receipt);
        assertThat(slack.messages())
                .singleElement()
                .extracting(FakeSlack::textOf)
                .asString()
                .contains("Reminder")
                .doesNotContain("Private");
    }

    @Test
    void aFailureIsRetriedAndLoggedOnceWithItsRemedyAndNoSecret() throws InterruptedException {
        Notice notice = notice(question("Refund?"), null, null);
        for (String error : List.of("not_in_channel", "not_in_channel", "no such token: " + FakeSlack.TOKEN)) {
            slack.failWith(error);
            assertThat(toSlack.deliver(THREAD, ALICE, notice)).isEqualTo(new Delivery.Failed());
            teams.answering(500);
            assertThat(toTeams.deliver(THREAD, ALICE, notice)).isEqualTo(new Delivery.Failed());
            notice = notice.attempted(0);
        }
        assertThat(logged).hasSize(3).noneMatch(line -> line.contains(FakeSlack.TOKEN) || line.contains("hush"));
        assertThat(logged.getFirst()).contains("not_in_channel", "Invite the app");
        assertThat(logged.get(1)).contains("Teams answered 500");
    }

    @Test
    void teamsGetsACardWithTheLinkOnlyWhenSomebodyShouldAct() throws InterruptedException {
        QuestionRecord asked = question("Refund?");
        accepted(toTeams, asked, null, null);
        for (Notice.Update update : Notice.Update.values()) accepted(toTeams, asked, update, null);
        accepted(toTeams, closed(asked, QuestionRecord.Status.ANSWERED), null, null);

        assertThat(teams.received()).hasSize(3);
        assertThat(teams.received().get(1).text()).contains("Reminder", "Refund?");
        assertThat(teams.received().get(2).text()).contains("Escalated");
        JsonNode attachment = teams.received().getFirst().json().at("/attachments/0");
        assertThat(attachment.get("contentType").asText()).isEqualTo("application/vnd.microsoft.card.adaptive");
        assertThat(attachment.at("/content/actions"))
                .isEqualTo(json(
                        "[{'type': 'Action.OpenUrl', 'title': 'Answer in the inbox', 'url': 'https://holdpoint.example/?question=%s'}]",
                        THREAD.id(2)));
    }

    @Test
    void aCardFitsTeamsAndKeepsBackWhatARuleSendsElsewhere() throws InterruptedException {
        String huge = "😀".repeat(50_000);
        QuestionRecord asked = question(huge, YES_NO, Json.object().put("draft", huge), null);
        for (int i = 0; i < 50; i++) asked = votedOn(asked, huge);
        accepted(toTeams, asked, null, null);
        assertThat(teams.received().getFirst().bytes().remaining()).isLessThan(28_000);

        accepted(toTeams, question("Salary", YES_NO, Json.object().put("pay", "Salary"), "#finance"), null, null);
        assertThat(teams.received().getLast().text()).contains("Rule: large").doesNotContain("Salary");
    }
}
