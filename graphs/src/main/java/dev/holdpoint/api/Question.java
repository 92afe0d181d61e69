package dev.holdpoint.api;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.json.Json;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;

/**
 * A kind of pause, declared once as a constant.
 *
 * @param <P> the record that callers receive as the pause's payload
 * @param <A> the answer that the node receives
 */
public final class Question<P extends Record, A> {
    private final String type;
    private final Function<P, String> wording;
    private final Function<P, AnswerForm> form;
    private final Class<A> answerType;

    private Question(String type, Function<P, String> wording, Function<P, AnswerForm> form, Class<A> answerType) {
        this.type = type;
        this.wording = wording;
        this.form = form;
        this.answerType = answerType;
    }

    public static <P extends Record> Question<P, String> text(String type, Function<P, String> wording) {
        return new Question<>(type, wording, _ -> new AnswerForm.FreeText(), String.class);
    }

    public static <P extends Record> Question<P, Boolean> yesNo(String type, Function<P, String> wording) {
        return new Question<>(type, wording, _ -> new AnswerForm.YesNo(null), Boolean.class);
    }

    /** The same, for an action whose verb, such as "escalate", people will use in their answers. */
    public static <P extends Record> Question<P, Boolean> yesNo(String type, String verb, Function<P, String> wording) {
        return new Question<>(type, wording, _ -> new AnswerForm.YesNo(verb.toLowerCase(Locale.ROOT)), Boolean.class);
    }

    /** A choice among the constants that {@code offered} gives, which callers see in lower case. */
    public static <P extends Record, A extends Enum<A>> Question<P, A> choice(
            String type, Function<P, String> wording, Class<A> answerType, Function<P, List<A>> offered) {
        Function<P, AnswerForm> form = payload -> new AnswerForm.Choice(offered.apply(payload).stream()
                .map(option -> Json.tree(option).asText())
                .toList());
        return new Question<>(type, wording, form, answerType);
    }

    public String type() {
        return type;
    }

    public Posed pose(P payload) {
        return new Posed(type, wording.apply(payload), form.apply(payload), (ObjectNode) Json.tree(payload));
    }

    /** The node's view of a value that the question's {@link AnswerForm} accepted. */
    public A answer(JsonNode accepted) {
        return Json.convert(accepted, answerType);
    }

    /** A question as it is stored and shown. It can be answered with no agent at hand. */
    public record Posed(String type, String prompt, AnswerForm form, ObjectNode payload) {}
}
