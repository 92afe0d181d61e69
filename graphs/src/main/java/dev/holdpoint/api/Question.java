package dev.holdpoint.api;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A kind of pause, declared once as a constant.
 *
 * @param <P> the record that callers receive as the pause's payload
 * @param <A> the answer that the node receives
 */
public final class Question<P extends Record, A> {
    private static final Pattern TYPE = Pattern.compile("[A-Za-z0-9_.-]{1,100}");

    private final String type;
    private final Function<P, String> wording;
    private final Function<P, AnswerForm> form;
    private final Class<A> answerType;
    private final Terms terms;

    private Question(
            String type, Function<P, String> wording, Function<P, AnswerForm> form, Class<A> answerType, Terms terms) {
        if (!TYPE.matcher(type).matches())
            throw new IllegalArgumentException("The question type \"" + type + "\" must match " + TYPE + ".");
        this.type = type;
        this.wording = wording;
        this.form = form;
        this.answerType = answerType;
        this.terms = terms;
    }

    public static <P extends Record> Question<P, String> text(String type, Function<P, String> wording) {
        return new Question<>(type, wording, _ -> new AnswerForm.FreeText(), String.class, Terms.NONE);
    }

    public static <P extends Record> Question<P, Boolean> yesNo(String type, Function<P, String> wording) {
        return new Question<>(type, wording, _ -> new AnswerForm.YesNo(null, false), Boolean.class, Terms.NONE);
    }

    /** The same, for an action whose verb, such as "escalate", people will use in their answers. */
    public static <P extends Record> Question<P, Boolean> yesNo(String type, String verb, Function<P, String> wording) {
        return new Question<>(
                type,
                wording,
                _ -> new AnswerForm.YesNo(verb.toLowerCase(Locale.ROOT), false),
                Boolean.class,
                Terms.NONE);
    }

    /** A yes or no, where "no, because ..." is a refusal whose reason becomes its comment. It expires to no. */
    public static <P extends Record> Question<P, Boolean> approval(String type, Function<P, String> wording) {
        return new Question<P, Boolean>(type, wording, _ -> new AnswerForm.YesNo(null, true), Boolean.class, Terms.NONE)
                .orElse(false);
    }

    /** Waits for the person's next message, whatever it says. */
    public static <P extends Record> Question<P, Boolean> anyMessage(String type, Function<P, String> wording) {
        return new Question<>(type, wording, _ -> new AnswerForm.AnyMessage(), Boolean.class, Terms.NONE);
    }

    /** A choice among the constants that {@code offered} gives, which callers see in lower case. */
    public static <P extends Record, A extends Enum<A>> Question<P, A> choice(
            String type, Function<P, String> wording, Class<A> answerType, Function<P, List<A>> offered) {
        Function<P, AnswerForm> form = payload -> new AnswerForm.Choice(offered.apply(payload).stream()
                .map(option -> Json.tree(option).asText())
                .toList());
        return new Question<>(type, wording, form, answerType, Terms.NONE);
    }

    /** It expires after this long, whatever the server's deadline is. */
    public Question<P, A> within(Duration time) {
        if (!time.isPositive())
            throw new IllegalArgumentException("The deadline of " + type + " must lie in the future.");
        return on(new Terms(time.toMillis(), terms.fallback(), terms.needsApprover()));
    }

    /**
     * The answer that it takes when it expires. Without one, expiry cancels the run.
     *
     * @throws IllegalArgumentException if the answer reads as consent, since expiry must never approve anything
     */
    public Question<P, A> orElse(A answer) {
        JsonNode fallback = Json.tree(answer);
        if (Wording.leansToYes(fallback.asText())) {
            throw new IllegalArgumentException("The default of " + type + " would approve, and expiry never does.");
        }
        return on(new Terms(terms.millis(), fallback, terms.needsApprover()));
    }

    /** Only another person, with the role {@code approver}, may answer it. */
    public Question<P, A> needingApprover() {
        return on(terms.withApprover());
    }

    private Question<P, A> on(Terms changed) {
        return new Question<>(type, wording, form, answerType, changed);
    }

    /** Types are compared in this form, since letter case and the choice of '-' or '_' must not switch an approval off. */
    public static String plainType(String type) {
        return type.toLowerCase(Locale.ROOT).replace('-', '_');
    }

    public String type() {
        return type;
    }

    public Posed pose(P payload) {
        return new Posed(type, wording.apply(payload), form.apply(payload), (ObjectNode) Json.tree(payload), terms);
    }

    /** The node's view of a value that the question's {@link AnswerForm} accepted. */
    public A answer(JsonNode accepted) {
        return Json.convert(accepted, answerType);
    }

    public record Answered<A>(A value, Optional<String> comment) {}

    /** A question as it is stored and shown. It can be answered with no agent at hand. */
    public record Posed(String type, String prompt, AnswerForm form, ObjectNode payload, Terms terms) {
        /** Empty if there is no default, or if it is not among the options this time. */
        public Optional<JsonNode> fallback() {
            return terms.fallback().isNull() ? Optional.empty() : form.read(terms.fallback());
        }
    }

    /** How long it stays open, what it then takes (JSON null for nothing), and who may answer it. */
    public record Terms(@Nullable Long millis, JsonNode fallback, boolean needsApprover) {
        static final Terms NONE = new Terms(null, NullNode.getInstance(), false);

        Terms withApprover() {
            return new Terms(millis, fallback, true);
        }
    }
}
