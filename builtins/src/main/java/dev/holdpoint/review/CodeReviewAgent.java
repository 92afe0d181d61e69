package dev.holdpoint.review;

import static dev.holdpoint.api.Node.node;
import static org.bsc.langgraph4j.StateGraph.END;
import static org.bsc.langgraph4j.StateGraph.START;
import static org.bsc.langgraph4j.action.AsyncEdgeAction.edge_async;

import dev.holdpoint.api.Agent;
import dev.holdpoint.api.Input;
import dev.holdpoint.api.Inputs;
import dev.holdpoint.api.Key;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.api.State;
import dev.holdpoint.api.Update;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.bsc.langgraph4j.GraphStateException;
import org.bsc.langgraph4j.StateGraph;

/** Reviews a piece of code, then waits for a person to accept the review, reject it or ask for another. */
public final class CodeReviewAgent implements Agent {
    static final int MAX_RE_REVIEWS = 3;

    static final Key<String> CODE = Key.of("code_snippet", String.class);
    static final Key<String> LANGUAGE = Key.of("language", String.class);
    static final Key<String> REVIEW = Key.of("review_output", String.class);
    static final Key<String> DECISION = Key.of("user_decision", String.class);
    static final Key<Integer> RE_REVIEWS = Key.of("re_review_count", Integer.class);

    private static final Input CODE_INPUT = Input.requiredText("code_snippet", "The code to review.");
    private static final Input LANGUAGE_INPUT = Input.text("language", "Its programming language.");
    private static final String UNKNOWN_LANGUAGE = "unknown";
    private static final Pattern FENCE =
            Pattern.compile("(?:```|~~~)[ \\t]*+([A-Za-z][\\w+#.-]{0,29}+)(?:[ \\t{:,][^`\\r\\n]{0,200}+)?[\\r\\n]");

    enum Decision {
        ACCEPT,
        REJECT,
        RE_REVIEW
    }

    record ReviewDecision(String review, int reReviewCount, List<Decision> options, String prompt) {}

    private static final Question<ReviewDecision, Decision> DECIDE =
            Question.choice("review_decision", ReviewDecision::prompt, Decision.class, ReviewDecision::options);

    @Override
    public String name() {
        return "code_review";
    }

    @Override
    public String description() {
        return "Reviews code, then asks whether to accept the review, reject it or review again.";
    }

    @Override
    public List<Key<?>> keys() {
        return List.of(CODE, LANGUAGE, REVIEW, DECISION, RE_REVIEWS);
    }

    @Override
    public List<Question<?, ?>> questions() {
        return List.of(DECIDE);
    }

    @Override
    public List<Input> inputs() {
        return List.of(CODE_INPUT, LANGUAGE_INPUT);
    }

    @Override
    public Inputs fromChat(String text, Inputs given) {
        Inputs inputs = given.with(CODE_INPUT, text);
        return fencedLanguage(text)
                .map(language -> inputs.with(LANGUAGE_INPUT, language))
                .orElse(inputs);
    }

    /** Only an opening fence names a language; a word after the closing one is prose. */
    private static Optional<String> fencedLanguage(String text) {
        int opening = IntStream.of(text.indexOf("```"), text.indexOf("~~~"))
                .filter(at -> at >= 0)
                .min()
                .orElse(-1);
        if (opening < 0) return Optional.empty();
        while (opening + 3 < text.length() && text.charAt(opening + 3) == text.charAt(opening)) opening++;
        Matcher fence = FENCE.matcher(text).region(opening, text.length());
        return fence.lookingAt() ? Optional.of(fence.group(1).toLowerCase(Locale.ROOT)) : Optional.empty();
    }

    @Override
    public List<Message> toChat(Inputs inputs) {
        return List.of(new Message.User(inputs.requireText(CODE_INPUT)));
    }

    @Override
    public Update initialState(Inputs inputs) {
        return Update.of(CODE, inputs.requireText(CODE_INPUT))
                .and(LANGUAGE, inputs.text(LANGUAGE_INPUT).map(String::strip).orElse(UNKNOWN_LANGUAGE));
    }

    @Override
    public List<String> instructions() {
        return List.of("review", "second_look");
    }

    @Override
    public List<String> examples() {
        return List.of(
                "```python\ndef find(db, name):\n    return db.execute(\"SELECT * FROM users WHERE name = '\" + name + \"'\")\n```",
                "```js\nconst total = eval(form.value); // TODO check it\n```");
    }

    @Override
    public StateGraph<State> graph() throws GraphStateException {
        return State.graph()
                .addNode("collect_context", node(CodeReviewAgent::collectContext))
                .addNode("generate_review", node(CodeReviewAgent::generateReview))
                .addNode("await_user_decision", node(CodeReviewAgent::awaitUserDecision))
                .addNode("increment_re_review", node((state, _) -> Update.of(RE_REVIEWS, state.get(RE_REVIEWS) + 1)))
                .addNode("finalize_review", node(CodeReviewAgent::finalizeReview))
                .addNode("notify_rejected", node(CodeReviewAgent::notifyRejected))
                .addEdge(START, "collect_context")
                .addEdge("collect_context", "generate_review")
                .addEdge("generate_review", "await_user_decision")
                .addConditionalEdges(
                        "await_user_decision",
                        edge_async(state -> state.get(DECISION)),
                        Map.of(
                                "accept",
                                "finalize_review",
                                "reject",
                                "notify_rejected",
                                "re_review",
                                "increment_re_review"))
                .addEdge("increment_re_review", "generate_review")
                .addEdge("finalize_review", END)
                .addEdge("notify_rejected", END);
    }

    private static Update collectContext(State state, RunContext run) {
        String language = state.get(LANGUAGE);
        run.say(language.equals(UNKNOWN_LANGUAGE) ? "Reviewing your code." : "Reviewing your " + language + " code.");
        return Update.of(RE_REVIEWS, 0).and(DECISION, "");
    }

    private static Update generateReview(State state, RunContext run) {
        var messages = new ArrayList<Message>();
        Optional<String> earlier = state.find(REVIEW);
        messages.add(new Message.Instruction(
                run.instructions("review") + (earlier.isPresent() ? "\n" + run.instructions("second_look") : "")));
        messages.add(
                new Message.User("Language: " + state.get(LANGUAGE).replaceAll("\\R", " ") + "\n\n" + state.get(CODE)));
        earlier.ifPresent(review ->
                messages.addAll(List.of(new Message.Assistant(review), new Message.User("Review it again."))));
        return Update.of(
                        REVIEW,
                        run.reply("review", new Prompt(messages, ModelOptions.NONE))
                                .text())
                .and(DECISION, "");
    }

    private static Update awaitUserDecision(State state, RunContext run) {
        int count = state.get(RE_REVIEWS);
        List<Decision> options =
                count < MAX_RE_REVIEWS ? List.of(Decision.values()) : List.of(Decision.ACCEPT, Decision.REJECT);
        Decision decision = run.ask(
                DECIDE, new ReviewDecision(state.get(REVIEW), count, options, "What should happen with this review?"));
        return Update.of(DECISION, decision.name().toLowerCase(Locale.ROOT));
    }

    private static Update finalizeReview(State state, RunContext run) {
        run.say("Review accepted. Language: " + state.get(LANGUAGE) + ". Re-reviews: " + state.get(RE_REVIEWS) + ".");
        return Update.none();
    }

    private static Update notifyRejected(State state, RunContext run) {
        run.say("Review rejected. Send the code again when you want a new one.");
        return Update.none();
    }

    @Override
    public String offlineReply(String step, Prompt prompt) {
        // The first user message is a line with the language, a blank line, and the code.
        return OfflineReview.of(prompt.messages().get(1).text().lines().skip(2).toList());
    }
}
