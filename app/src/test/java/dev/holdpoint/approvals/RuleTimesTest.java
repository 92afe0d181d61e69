package dev.holdpoint.approvals;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Credentials;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.api.ToolRun;
import dev.holdpoint.api.Update;
import dev.holdpoint.approval.Subject;
import dev.holdpoint.json.Json;
import dev.holdpoint.repository.Policy;
import dev.holdpoint.rig.Engines;
import dev.holdpoint.rig.OneNode;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import dev.holdpoint.service.QuestionMatch;
import dev.holdpoint.service.QuestionService;
import dev.holdpoint.support.SupportAgent;
import dev.holdpoint.support.TicketDesk;
import dev.holdpoint.thread.Answer;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Membership;
import dev.holdpoint.thread.Notice;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.People;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.Rule;
import dev.holdpoint.thread.Rules;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.Search;
import dev.holdpoint.thread.Trace;
import dev.holdpoint.worker.ChatSender;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** What a rule does as time passes, across a crash, and when it is new. */
class RuleTimesTest {
    private static final Question<Payment, Boolean> PAY =
            Question.approval("payment", payment -> "Pay " + payment.amount() + "?");
    private static final Question<Payment, Boolean> RECEIPT = Question.yesNo("receipt", _ -> "Send a receipt?");
    private static final Rule LARGE = new Rule(
            "large",
            false,
            new Rule.Approvers(new People(List.of("Finance"), List.of()), 2),
            Duration.ofHours(4).toMillis(),
            new Rule.Escalation(Duration.ofDays(1).toMillis(), new People(List.of("directors"), List.of())),
            Duration.ofDays(3).toMillis(),
            null);
    private static final Caller FAY = person("fay", "finance");
    private static final Caller FINN = person("finn", "finance");
    private static final Caller DARA = person("dara", "directors");

    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    private final Engines engines = new Engines(rig);
    private final List<String> notices = new CopyOnWriteArrayList<>();
    private final AtomicInteger payments = new AtomicInteger();
    private Set<Notice.Chat> chats = Set.of();
    private Engines.Replica replica;

    record Payment(int amount) {}

    private static Caller person(String name, String group) {
        return new Caller(
                new Owner("key:" + name, ""),
                name,
                Caller.Role.USER,
                new Membership(name, "", List.of(group)),
                Trace.NONE,
                Credentials.NONE,
                null);
    }

    /** The first payment fails with an unknown outcome. */
    private void deploy(Rule... rules) {
        deploy(List.of(rules), subject -> subject.type().equals("payment"), new OneNode((_, run) -> {
            if (run.ask(PAY, new Payment(5000)) && run.ask(RECEIPT, new Payment(5000)))
                run.effect("pay", Integer.class, _ -> {
                    if (payments.incrementAndGet() == 1) throw new IOException("No reply");
                    return 1;
                });
            return Update.none();
        }));
    }

    private void deploy(List<Rule> rules, Predicate<Subject> when, Agent... agents) {
        Rules.Condition condition = subject -> new Rules.Result.Evaluated(when.test(subject));
        engines.policy = new Policy(
                Engines.RETENTION,
                Optional.empty(),
                Set.of(),
                true,
                new Rules(rules.stream()
                        .map(rule -> new Rules.Entry(rule, condition))
                        .toList()),
                chats,
                "");
        engines.sender = (_, _, notice) -> notices.add(notice.news().type());
        replica = engines.replica(agents);
    }

    private Id openQuestionOf(Id run) {
        return run.thread()
                .id(replica.await(run, RunStatus.INTERRUPTED).open().getFirst().number());
    }

    private void yes(Caller caller, Id question) {
        replica.services().questions().answer(caller, new Answer(question, Json.tree(true)), null);
    }

    private List<Id> inboxOf(Caller caller) {
        var open = new QuestionService.Filter(
                Optional.of(QuestionRecord.Status.OPEN),
                Optional.empty(),
                Optional.empty(),
                false,
                Search.ALL,
                QuestionMatch.ALL);
        return replica.services().questions().list(caller, open, null, 10).items().stream()
                .map(QuestionService.Found::id)
                .toList();
    }

    private void pass(Duration time, int noticesByThen) {
        engines.clock().advance(time);
        Wait.until(() -> !replica.engine().poll() && notices.size() >= noticesByThen);
    }

    @Test
    void itRemindsThenAddsPeopleWithoutLoweringTheCountThenExpiresAsANo() {
        deploy(LARGE);
        Id run = replica.start("custom", "Pay");
        Id question = openQuestionOf(run);
        pass(Duration.ofHours(4), 2);
        pass(Duration.ofHours(19), 3);
        assertThat(inboxOf(DARA)).isEmpty();
        assertThatThrownBy(() -> yes(DARA, question)).hasMessageContaining("no such question");

        pass(Duration.ofHours(1), 4);
        assertThat(List.of(FAY, DARA))
                .allSatisfy(caller -> assertThat(inboxOf(caller)).containsExactly(question));
        yes(DARA, question);
        pass(Duration.ZERO, 5);
        pass(Duration.ofDays(2), 7);

        assertThat(notices)
                .containsExactly(
                        "question.opened",
                        "question.reminded",
                        "question.reminded",
                        "question.escalated",
                        "question.voted",
                        "question.closed",
                        "run.completed");
        assertThat(payments).hasValue(0);
    }

    @Test
    void repeatingAnEffectNeedsThePeopleWhoApprovedItThoughAnotherQuestionCameBetween() {
        deploy(LARGE);
        Id run = replica.start("custom", "Pay");
        Id approval = openQuestionOf(run);
        List.of(FAY, FINN).forEach(caller -> yes(caller, approval));
        yes(Caller.ANONYMOUS, openQuestionOf(run));
        replica.await(run, RunStatus.ERROR);
        replica.services().runs().retry(Caller.ANONYMOUS, run, null);
        Id again = openQuestionOf(run);

        assertThatThrownBy(() -> yes(Caller.ANONYMOUS, again)).hasMessageContaining("rule large");
        yes(FAY, again);
        assertThat(openQuestionOf(run)).isEqualTo(again);
        yes(FINN, again);
        replica.await(run, RunStatus.COMPLETE);
        assertThat(payments).hasValue(2);
    }

    @Test
    void aRuleThatApprovesNeverRepeatsAnEffect() {
        deploy(new Rule("all", true, null, null, null, null, null));
        Id run = replica.start("custom", "Pay");
        yes(Caller.ANONYMOUS, openQuestionOf(run));
        replica.await(run, RunStatus.ERROR);

        replica.services().runs().retry(Caller.ANONYMOUS, run, null);

        assertThat(replica.await(run, RunStatus.INTERRUPTED).open())
                .singleElement()
                .satisfies(question -> {
                    assertThat(question.posed().type()).isEqualTo(RunContext.EFFECT_UNCONFIRMED);
                    assertThat(question.rule().map(Rule::name)).hasValue("all");
                });
        assertThat(payments).hasValue(1);
    }

    @Test
    void aQuestionFromBeforeTheRulesComesUnderThemAndOneKeepsItsRuleWhenTheyAreGone() {
        deploy();
        Id question = openQuestionOf(replica.start("custom", "Pay"));

        deploy(LARGE);
        assertThatThrownBy(() -> yes(Caller.ANONYMOUS, question)).hasMessageContaining("rule large");
        Wait.until(() -> !replica.engine().poll() && inboxOf(FAY).contains(question));

        deploy();
        assertThatThrownBy(() -> yes(Caller.ANONYMOUS, question)).hasMessageContaining("rule large");
    }

    @Test
    void aDefaultIsNoAnswerWhereARuleDemandsApprovers() {
        Question<Payment, String> account =
                Question.<Payment>text("account", _ -> "To which account?").orElse("the usual");
        deploy(List.of(LARGE), _ -> true, new OneNode((_, run) -> {
            run.ask(account, new Payment(5000));
            return Update.none();
        }));
        Id run = replica.start("custom", "Pay");
        replica.await(run, RunStatus.INTERRUPTED);

        engines.clock().advance(Duration.ofDays(3));

        assertThat(replica.await(run, RunStatus.CANCELLED).open()).isEmpty();
        assertThatThrownBy(() -> Question.<Payment, Payment>form("amount", _ -> "", Payment.class)
                        .orElse(new Payment(1)))
                .hasMessageContaining("expiry never");
    }

    @Test
    void aDelegatesQuestionFromBeforeTheRulesComesUnderTheDelegatesRule() {
        Agent[] agents = {
            new SupportAgent(TicketDesk.NONE),
            new OneNode((_, run) -> {
                run.delegate("help", "support_agent", "An outage", Json.object());
                return Update.none();
            })
        };
        deploy(List.of(), _ -> true, agents);
        Id question = openQuestionOf(replica.start("custom", "Help"));

        deploy(List.of(LARGE), subject -> subject.agent().equals("support_agent"), agents);

        assertThatThrownBy(() -> yes(Caller.ANONYMOUS, question)).hasMessageContaining("rule large");
    }

    @Test
    void aChatMessageThatIsBeingSentIsNotSentAgainWhenALaterNoticeIsDelivered() {
        var posts = new AtomicInteger();
        var release = new CountDownLatch(1);
        engines.chats = (_, _, notice) -> {
            if (notice.news().type().equals("question.opened") && posts.incrementAndGet() == 1) release.await();
            notices.add("slack " + notice.news().type() + " " + notice.receipt());
            return new ChatSender.Delivery.Accepted("message " + posts.get());
        };
        chats = Set.of(Notice.Chat.SLACK);
        deploy(LARGE);
        Id question = openQuestionOf(replica.start("custom", "Pay"));
        Wait.until(() -> !replica.engine().poll() && posts.get() == 1);

        yes(FAY, question);
        Wait.until(() -> !replica.engine().poll()
                && engines.notices(question.thread()).stream().allMatch(notice -> notice.chat() != null));
        assertThat(engines.notices(question.thread()).getFirst().dueAt())
                .isGreaterThan(engines.clock().millis());
        release.countDown();
        pass(Duration.ZERO, 4);

        assertThat(notices).endsWith("slack question.opened null", "slack question.voted message 1");
    }

    @Test
    void whatAToolAsksInMidCallNeedsTheCallsApproversAndNoRuleConsentsForAPerson() {
        record Call(String name, String tool) {}
        var call = new Call("refund", "refund");
        Agent agent = new OneNode((_, run) -> {
            run.ask(Question.approval(ToolRun.APPROVAL, Call::name), call);
            run.ask(Question.approval(ToolRun.CONSENT, Call::name), call);
            run.ask(Question.form(ToolRun.INPUT, Call::name, Payment.class), call);
            return Update.none();
        });
        deploy(List.of(LARGE), subject -> subject.tool().equals("refund"), agent);
        Id run = replica.start("custom", "Pay");
        Id approval = openQuestionOf(run);
        List.of(FAY, FINN).forEach(caller -> yes(caller, approval));
        yes(Caller.ANONYMOUS, openQuestionOf(run));

        assertThatThrownBy(() -> yes(Caller.ANONYMOUS, openQuestionOf(run))).hasMessageContaining("rule large");

        deploy(List.of(new Rule("all", true, null, null, null, null, null)), _ -> true, agent);
        assertThat(replica.await(replica.start("custom", "Pay"), RunStatus.INTERRUPTED)
                        .open()
                        .getFirst()
                        .posed()
                        .type())
                .isEqualTo(ToolRun.CONSENT);
    }
}
