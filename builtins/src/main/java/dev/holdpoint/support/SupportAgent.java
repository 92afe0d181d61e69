package dev.holdpoint.support;

import static dev.holdpoint.api.Node.node;
import static org.bsc.langgraph4j.StateGraph.END;
import static org.bsc.langgraph4j.StateGraph.START;
import static org.bsc.langgraph4j.action.AsyncEdgeAction.edge_async;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Input;
import dev.holdpoint.api.Inputs;
import dev.holdpoint.api.InvalidInputException;
import dev.holdpoint.api.Key;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.api.State;
import dev.holdpoint.api.Text;
import dev.holdpoint.api.Update;
import java.util.List;
import java.util.Map;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;

/** Takes a report, asks for detail if it is vague, rates it, and opens a ticket once a person approves. */
public final class SupportAgent implements Agent {
    static final int MAX_CLARIFICATIONS = 3;
    private static final int ISSUE_EXCERPT = 120;
    private static final String UNNAMED = "User";

    static final Key<String> USER_NAME = Key.of("user_name", String.class);
    static final Key<String> ISSUE = Key.of("issue_description", String.class);
    /** A {@link Severity}'s label, or "unknown" until the issue is rated. */
    static final Key<String> SEVERITY = Key.of("severity", String.class);

    static final Key<Integer> ATTEMPTS = Key.of("clarification_attempts", Integer.class);
    static final Key<Boolean> UNCLEAR = Key.of("needs_clarification", Boolean.class);
    static final Key<Boolean> APPROVED = Key.of("escalation_approved", Boolean.class);
    /** Set only if the request to escalate closed with no answer, and so took its default. */
    static final Key<Boolean> UNANSWERED = Key.of("escalation_unanswered", Boolean.class);

    static final Key<String> TICKET_ID = Key.of("ticket_id", String.class);

    private static final Input USER_NAME_INPUT = Input.text("user_name", "Who reports the issue.");

    record Clarification(String question, int attempt) {}

    record Escalation(Severity severity, String userName, String summary) {}

    private static final Question<Clarification, String> CLARIFICATION =
            Question.text("clarification_needed", Clarification::question);
    private static final Question<Escalation, Boolean> ESCALATION = Question.yesNo(
                    "escalation_approval", "escalate", Escalation::summary)
            .orElse(false);

    private final TicketDesk desk;

    public SupportAgent(TicketDesk desk) {
        this.desk = desk;
    }

    @Override
    public String name() {
        return "support_agent";
    }

    @Override
    public String description() {
        return "Triages a support issue, and opens a ticket once a person approves the escalation.";
    }

    @Override
    public List<Key<?>> keys() {
        return List.of(USER_NAME, ISSUE, SEVERITY, ATTEMPTS, UNCLEAR, APPROVED, UNANSWERED, TICKET_ID);
    }

    @Override
    public List<Question<?, ?>> questions() {
        return List.of(CLARIFICATION, ESCALATION);
    }

    @Override
    public List<Input> inputs() {
        return List.of(Input.MESSAGE, Input.MESSAGES, USER_NAME_INPUT);
    }

    @Override
    public Inputs fromChat(String text, Inputs given) {
        if (Text.isBlank(text)) throw new InvalidInputException("message", "must describe the issue in text");
        return given.with(Input.MESSAGE, text);
    }

    @Override
    public Update initialState(Inputs inputs) {
        return Update.of(
                        USER_NAME,
                        inputs.text(USER_NAME_INPUT).map(String::strip).orElse(UNNAMED))
                .and(ISSUE, inputs.conversation().getLast().text());
    }

    @Override
    public List<String> instructions() {
        return Triage.INSTRUCTIONS;
    }

    @Override
    public List<String> examples() {
        return List.of("Checkout is down for everyone", "Something is wrong", "There is a typo on the pricing page");
    }

    @Override
    public StateGraph<State> graph() throws GraphStateException {
        return State.graph()
                .addNode("greet_and_collect", node(SupportAgent::greetAndCollect))
                .addNode("analyze_issue", node(SupportAgent::analyzeIssue))
                .addNode("request_clarification", node(SupportAgent::requestClarification))
                .addNode("assess_severity", node(SupportAgent::assessSeverity))
                .addNode("escalation_check", node(SupportAgent::escalationCheck))
                .addNode("create_ticket", node(this::createTicket))
                .addNode("notify_no_escalation", node(SupportAgent::notifyNoEscalation))
                .addEdge(START, "greet_and_collect")
                .addEdge("greet_and_collect", "analyze_issue")
                .addConditionalEdges(
                        "analyze_issue",
                        edge_async(state ->
                                state.get(UNCLEAR) && state.get(ATTEMPTS) < MAX_CLARIFICATIONS ? "ask" : "proceed"),
                        Map.of("ask", "request_clarification", "proceed", "assess_severity"))
                .addEdge("request_clarification", "analyze_issue")
                .addEdge("assess_severity", "escalation_check")
                .addConditionalEdges(
                        "escalation_check",
                        edge_async(state -> state.get(APPROVED) ? "approved" : "not_escalated"),
                        Map.of("approved", "create_ticket", "not_escalated", "notify_no_escalation"))
                .addEdge("create_ticket", END)
                .addEdge("notify_no_escalation", END);
    }

    private static Update greetAndCollect(State state, RunContext run) {
        run.reply("greet", Triage.prompt(run, "greet", "From: " + state.get(USER_NAME) + "\n\n" + state.get(ISSUE)));
        Update update =
                Update.of(ISSUE, state.get(ISSUE)).and(SEVERITY, "unknown").and(ATTEMPTS, 0);
        // The name from the sign-in is added after the greeting, so that it does not reach the model.
        String signedIn = run.caller().name();
        return state.get(USER_NAME).equals(UNNAMED) && !signedIn.isEmpty() ? update.and(USER_NAME, signedIn) : update;
    }

    private static Update analyzeIssue(State state, RunContext run) {
        Triage.Analysis analysis =
                run.model("analyze", Triage.prompt(run, "analyze", state.get(ISSUE)), Triage.Analysis.class);
        return Update.of(UNCLEAR, analysis.needsClarification());
    }

    private static Update requestClarification(State state, RunContext run) {
        int attempt = state.get(ATTEMPTS) + 1;
        String question = run.reply("clarify", Triage.prompt(run, "clarify", state.get(ISSUE)))
                .text();
        String answer = run.ask(CLARIFICATION, new Clarification(question, attempt));
        return Update.of(ISSUE, state.get(ISSUE) + "\n\n" + answer).and(ATTEMPTS, attempt);
    }

    private static Update assessSeverity(State state, RunContext run) {
        Triage.Rating rating = run.model("rate", Triage.prompt(run, "rate", state.get(ISSUE)), Triage.Rating.class);
        return Update.of(SEVERITY, rating.severity().label());
    }

    private static Update escalationCheck(State state, RunContext run) {
        Severity severity = Severity.of(state.get(SEVERITY));
        if (!severity.needsEscalation()) return Update.of(APPROVED, false);
        String summary = "%s reports a %s issue:\n\n%s\n\nDo you approve escalating it?"
                .formatted(state.get(USER_NAME), severity, state.get(ISSUE));
        boolean approved = run.ask(ESCALATION, new Escalation(severity, state.get(USER_NAME), summary));
        Update update = Update.of(APPROVED, approved);
        return !approved && run.votes().isEmpty() ? update.and(UNANSWERED, true) : update;
    }

    private Update createTicket(State state, RunContext run) {
        Ticket ticket = run.idempotentEffect("open-ticket", Ticket.class, key -> {
            Ticket opened = Ticket.under(key, state.get(USER_NAME), Severity.of(state.get(SEVERITY)), state.get(ISSUE));
            desk.submit(key, opened);
            return opened;
        });
        run.say("Ticket %s is open for %s, with %s severity: %s"
                .formatted(
                        ticket.id(),
                        ticket.userName(),
                        ticket.severity().label(),
                        Text.shorten(ticket.issue(), ISSUE_EXCERPT)));
        return Update.of(TICKET_ID, ticket.id());
    }

    private static Update notifyNoEscalation(State state, RunContext run) {
        Severity severity = Severity.of(state.get(SEVERITY));
        String outcome = state.find(UNANSWERED).orElse(false)
                ? "Nobody answered the request to escalate, so no ticket was opened. Write again to ask once more."
                : "The escalation was declined, so no ticket was opened. Write again if things get worse.";
        run.say(
                severity.needsEscalation()
                        ? outcome
                        : "I rated this as " + severity.label()
                                + " severity, which needs no escalation. It is noted for an ordinary follow-up.");
        return Update.none();
    }

    @Override
    public Object offlineReply(String step, Prompt prompt) {
        return OfflineTriage.reply(step, prompt.userText());
    }
}
