package dev.holdpoint.simulation;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Credentials;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Model;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.api.ToolRun;
import dev.holdpoint.api.Usage;
import dev.holdpoint.approval.Ask;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.json.Json;
import dev.holdpoint.repository.Policy;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.thread.Answer;
import dev.holdpoint.thread.AuditEntry;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Membership;
import dev.holdpoint.thread.Owner;
import dev.holdpoint.thread.People;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.Rule;
import dev.holdpoint.thread.Rules;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.thread.Trace;
import dev.holdpoint.toolagent.ServerTool;
import dev.holdpoint.toolagent.ToolAgent;
import dev.holdpoint.worker.AuditSink;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A tool agent that refunds 5000, and a team whose votes and edits race. What people sent is kept here, apart from the store. */
final class Refunds implements Workload {
    private static final List<Integer> EDITS = List.of(15, 300, 2000, 7000);
    private static final Caller BO = person("bo", Caller.Role.APPROVER);
    private static final Caller DARA = person("dara", Caller.Role.USER, "directors");
    private static final List<Caller> FINANCE = Stream.of("fay", "finn", "flo")
            .map(name -> person(name, Caller.Role.USER, "finance"))
            .toList();
    private static final List<Caller> TEAM = Stream.of(FINANCE, FINANCE, List.of(BO, DARA, Caller.ANONYMOUS))
            .flatMap(List::stream)
            .toList();

    private final Stage stage;
    private final Referee referee;
    private final Agent agent;
    private final List<Sent> sent = new ArrayList<>();
    private final List<Sent> acknowledged = new ArrayList<>();
    private final Map<String, Integer> payments = new HashMap<>();
    private final Map<String, AuditEntry> log = new LinkedHashMap<>();

    record Refund(String run, int amount) {}

    /** {@code edit} is the new amount, or null for a vote. */
    private record Sent(Id question, Caller by, boolean yes, Integer edit) {}

    Refunds(Stage stage) {
        this.stage = stage;
        this.referee = stage.referee();
        this.agent = new ToolAgent("shop", "", "Help.", ServerTool.of("refund", "", Refund.class, this::pay));
    }

    private static Caller person(String name, Caller.Role role, String... groups) {
        return new Caller(
                new Owner("key:" + name, ""),
                name,
                role,
                new Membership(name, "", List.of(groups)),
                Trace.NONE,
                Credentials.NONE,
                null);
    }

    @Override
    public Agent agent() {
        return agent;
    }

    @Override
    public Model model() {
        return (_, prompt, _) -> new Model.Reply(
                prompt.messages().getLast() instanceof Message.User user
                        ? new Message.Assistant(
                                "",
                                List.of(new Message.ToolCall("1", "refund", Json.text(new Refund(user.text(), 5000)))))
                        : new Message.Assistant("Done."),
                Model.Finish.WHOLE,
                Usage.NONE);
    }

    @Override
    public Policy policy() {
        var large = new Rule(
                "large",
                false,
                new Rule.Approvers(new People(List.of("finance"), List.of()), 2),
                7_000L,
                new Rule.Escalation(10_000, new People(List.of("directors"), List.of())),
                null,
                null);
        var small = new Rule("small", true, null, null, null, null, null);
        var rules = new Rules(List.of(
                new Rules.Entry(large, amount(amount -> amount > 1000)),
                new Rules.Entry(small, amount(amount -> amount <= 20))));
        return new Policy(Duration.ofDays(30), Optional.empty(), Set.of(), false, rules, Set.of(), "");
    }

    private static Rules.Condition amount(IntPredicate holds) {
        return subject -> new Rules.Result.Evaluated(subject.tool().equals("refund")
                && holds.test(subject.args().path("amount").asInt()));
    }

    @Override
    public AuditSink audit() {
        return entries -> {
            if (!stage.scheduler().pause()) throw new InterruptedException();
            entries.forEach(entry -> referee.require(
                    log.computeIfAbsent(entry.id(), _ -> entry).equals(entry), "two audit entries have one id"));
        };
    }

    @Override
    public void answer(EngineApi services, Id run) {
        Random random = stage.random();
        for (QuestionRecord open :
                services.runReader().detail(Caller.ANONYMOUS, run).open()) {
            boolean edits = open.posed().type().equals(ToolRun.APPROVAL) && random.nextInt(3) == 0;
            int amount = EDITS.get(random.nextInt(EDITS.size()));
            var request = new Sent(
                    run.thread().id(open.number()),
                    TEAM.get(random.nextInt(TEAM.size())),
                    edits || random.nextInt(12) > 0,
                    edits && amount != amountOf(open) ? amount : null);
            ObjectNode arguments =
                    edits ? Ask.argumentsOf(open.posed()).orElseThrow().put("amount", amount) : null;
            sent.add(request);
            try {
                services.questions()
                        .answer(
                                request.by(),
                                new Answer(request.question(), Json.tree(request.yes()), null, arguments),
                                null);
            } catch (RequestException refusal) {
                stage.tally().accept(refusal.code());
                // A question is hidden from those whom its rule does not name.
                if (refusal.kind() == RequestException.Kind.NOT_FOUND) return;
                throw refusal;
            }
            acknowledged.add(request);
        }
    }

    private static int amountOf(QuestionRecord approval) {
        return Ask.argumentsOf(approval.posed()).orElseThrow().path("amount").asInt();
    }

    private String pay(Refund refund) {
        stage.scheduler().pause();
        int paid = payments.merge(refund.run(), 1, Integer::sum);
        stage.tally().accept("paid " + refund.amount());
        referee.inspect(refund.run(), thread -> {
            List<QuestionRecord> granted = Referee.questions(thread).stream()
                    .filter(question -> question.status() == QuestionRecord.Status.ANSWERED
                            && question.settlement().answer().asBoolean())
                    .toList();
            List<QuestionRecord> approvals = granted.stream()
                    .filter(question -> question.posed().type().equals(ToolRun.APPROVAL))
                    .toList();
            referee.require(
                    approvals.size() == 1 && amountOf(approvals.getFirst()) == refund.amount(),
                    "what was paid is not what was approved");
            referee.require(paid <= granted.size(), "a payment was repeated without consent");
            granted.forEach(question -> referee.require(
                    hadItsPeople(thread.id(), question, refund.amount()), "a payment lacked its people's yes"));
            return true;
        });
        // A slow reply gives a crash time to cut the call short.
        for (int i = 0; i < 30; i++) stage.scheduler().pause();
        return "ok";
    }

    /** Whether enough people said yes to this very question, or made the edit that it was asked for. */
    private boolean hadItsPeople(ThreadId thread, QuestionRecord question, int amount) {
        Integer replaces = question.progress().replaces();
        Set<Caller> agreeing = sent.stream()
                .filter(request -> request.yes()
                        && (request.edit() == null
                                ? request.question().equals(thread.id(question.number()))
                                : replaces != null
                                        && request.question().equals(thread.id(replaces))
                                        && request.edit() == amount))
                .map(Sent::by)
                .collect(Collectors.toSet());
        if (amount > 1000)
            return agreeing.stream()
                            .filter(by -> FINANCE.contains(by)
                                    || (by.equals(DARA) && question.progress().escalated()))
                            .count()
                    >= 2;
        return (amount <= 20 && question.posed().type().equals(ToolRun.APPROVAL))
                || agreeing.contains(BO)
                || agreeing.contains(Caller.ANONYMOUS);
    }

    @Override
    public void judge(String name, ThreadView thread) {
        List<QuestionRecord> questions = Referee.questions(thread);
        for (QuestionRecord question : questions) {
            Id id = thread.id().id(question.number());
            List<String> voters = question.progress().votes().stream()
                    .map(vote -> vote.by().name())
                    .toList();
            List<Sent> taken = acknowledged.stream()
                    .filter(request -> request.question().equals(id))
                    .toList();
            List<String> acknowledgedVoters = taken.stream()
                    .filter(request -> request.edit() == null)
                    .map(request -> request.by().name())
                    .toList();
            List<Sent> edits =
                    taken.stream().filter(request -> request.edit() != null).toList();
            referee.require(
                    Set.copyOf(voters).size() == voters.size()
                            && Set.copyOf(acknowledgedVoters).size() == acknowledgedVoters.size(),
                    "a person voted twice");
            referee.require(voters.containsAll(acknowledgedVoters), "an acknowledged vote was lost");
            referee.require(
                    taken.stream().allMatch(Sent::yes)
                            || !question.settlement().answer().asBoolean(true),
                    "a no did not settle its question");
            referee.require(
                    edits.size() <= 1
                            && edits.stream()
                                    .allMatch(edit -> question.settlement()
                                                    .answer()
                                                    .path("amount")
                                                    .asInt()
                                            == edit.edit()),
                    "an acknowledged edit was lost");
            referee.require(
                    questions.stream()
                                    .filter(other ->
                                            Objects.equals(other.progress().replaces(), question.number()))
                                    .count()
                            <= 1,
                    "an edit was asked about twice");
            referee.require(
                    logged(id, "question.opened") == 1
                            && logged(id, "question.voted") == voters.size()
                            && logged(id, "question.closed") == (question.isOpen() ? 0 : 1),
                    "the audit log does not match the question");
            if (question.progress().escalated()) stage.tally().accept("escalated");
            if (question.posed().type().equals(RunContext.EFFECT_UNCONFIRMED))
                stage.tally().accept("unconfirmed effect");
        }
    }

    private long logged(Id question, String type) {
        return log.values().stream()
                .filter(entry ->
                        entry.type().equals(type) && entry.asked().questionId().equals(question.toString()))
                .count();
    }
}
