package dev.holdpoint.api;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import dev.holdpoint.json.Schemas;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A type of question that pauses a run until a person answers. Declare each once, as a constant.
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

    /** A yes-or-no question that also understands the action's verb in answers, as in "yes, escalate it". */
    public static <P extends Record> Question<P, Boolean> yesNo(String type, String verb, Function<P, String> wording) {
        return new Question<>(
                type,
                wording,
                _ -> new AnswerForm.YesNo(verb.toLowerCase(Locale.ROOT), false),
                Boolean.class,
                Terms.NONE);
    }

    /** A yes-or-no question where "no, because ..." keeps the reason as a comment. On expiry the answer is no. */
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

    /**
     * A form, whose answer is a record. A component that is an {@code Optional} or is marked with JSpecify's {@code
     * Nullable} may be left out, and Jackson's {@code JsonPropertyDescription} describes one. If the record's constructor
     * throws IllegalArgumentException, the answer is refused with that message.
     *
     * @throws IllegalArgumentException if a component is not text, a number, a boolean, an enum, a date, a time, a list
     *     or a record
     */
    public static <P extends Record, A extends Record> Question<P, A> form(
            String type, Function<P, String> wording, Class<A> answerType) {
        ObjectNode schema = Schemas.ofForm(answerType);
        return new Question<>(type, wording, _ -> new AnswerForm.Form(schema), answerType, Terms.NONE);
    }

    /** A copy that expires after {@code time}, overriding the server's default deadline. */
    public Question<P, A> within(Duration time) {
        if (!time.isPositive())
            throw new IllegalArgumentException("The deadline of " + type + " must lie in the future.");
        return on(new Terms(time.toMillis(), terms.fallback(), terms.needsApprover()));
    }

    /**
     * A copy with a default answer, which is used on expiry. Without a default, expiry cancels the run.
     *
     * @throws IllegalArgumentException if the answer reads as consent, or is a form's, since expiry must never approve anything
     */
    public Question<P, A> orElse(A answer) {
        JsonNode fallback = Json.tree(answer);
        if (fallback.isObject() || Wording.leansToYes(fallback.asText())) {
            throw new IllegalArgumentException("The default of " + type + " would approve, and expiry never does.");
        }
        return on(new Terms(terms.millis(), fallback, terms.needsApprover()));
    }

    /** A copy that only an {@code approver} other than the run's owner may answer. */
    public Question<P, A> needingApprover() {
        return on(terms.withApprover());
    }

    private Question<P, A> on(Terms changed) {
        return new Question<>(type, wording, form, answerType, changed);
    }

    /** Normalizes a type for comparison, so that letter case or '-' versus '_' cannot bypass an approval rule. */
    public static String plainType(String type) {
        return type.toLowerCase(Locale.ROOT).replace('-', '_');
    }

    public String type() {
        return type;
    }

    public Posed pose(P payload) {
        return new Posed(type, wording.apply(payload), form.apply(payload), (ObjectNode) Json.tree(payload), terms);
    }

    /** Converts a value that the question's {@link AnswerForm} accepted to the type that the node receives. */
    public A answer(JsonNode accepted) {
        return Json.convert(accepted, answerType);
    }

    public record Answered<A>(A value, Optional<String> comment) {}

    /** An asked question, as it is stored and shown. Answering it does not need the agent's code. */
    public record Posed(String type, String prompt, AnswerForm form, ObjectNode payload, Terms terms) {
        /** Empty if there is no default, or if it is not among the options this time. */
        public Optional<JsonNode> fallback() {
            return terms.fallback().isNull() ? Optional.empty() : form.read(terms.fallback());
        }
    }

    /** How long a question stays open, its default answer (JSON null for none), and who may answer it. */
    public record Terms(@Nullable Long millis, JsonNode fallback, boolean needsApprover) {
        static final Terms NONE = new Terms(null, NullNode.getInstance(), false);

        Terms withApprover() {
            return new Terms(millis, fallback, true);
        }
    }
}
