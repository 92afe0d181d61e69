package dev.holdpoint.channels;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.AnswerForm;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Notice;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Lays out a question as the arguments of {@code chat.postMessage} and {@code chat.update}. */
record SlackMessage(Posting posting) {
    private static final int MAX_EXCERPT = 500;
    private static final int MAX_VOTES = 1_500;
    private static final int MAX_CHOICE_BUTTONS = 5;

    /** Slack takes 75 characters in a label, but shows only about this many. */
    private static final int MAX_LABEL = 30;

    /** The whole request and its buttons, if it fits. */
    ObjectNode whole() {
        if (posting.prompt().length() > Blocks.MAX_SECTION || posting.details().length() > Blocks.MAX_SECTION)
            return excerpt();
        List<ObjectNode> buttons = buttons();
        return layOut(
                Blocks.MAX_SECTION,
                buttons,
                buttons.isEmpty() ? "Slack cannot take this answer. Give it in the inbox." : "");
    }

    /** The start of the request, with no button that answers: nobody should approve what they were not shown. */
    ObjectNode excerpt() {
        return layOut(MAX_EXCERPT, List.of(), "This is too long to show here. Read and answer it in the inbox.");
    }

    /** A reminder or an escalation. */
    ObjectNode nudge(Notice.Update update) {
        ArrayNode blocks = Json.array()
                .addAll(Blocks.sections(Blocks.MAX_SECTION, posting.title() + "\n" + posting.nudge(update)))
                .add(Blocks.actions(List.of(link())));
        return message(posting.title() + ". " + posting.nudge(update), blocks);
    }

    private ObjectNode layOut(int limit, List<ObjectNode> buttons, String advice) {
        List<ObjectNode> offered = posting.question().isOpen() ? buttons : List.of();
        ArrayNode blocks = Json.array()
                .addAll(Blocks.sections(Blocks.MAX_SECTION, posting.title() + "\n" + posting.terms()))
                .add(Blocks.divider())
                .addAll(Blocks.sections(limit, posting.prompt(), posting.details()))
                .add(Blocks.divider())
                .addAll(Blocks.sections(
                        MAX_VOTES,
                        posting.votes().isEmpty() ? "" : "Votes\n" + posting.votes(),
                        posting.outcome().orElse(advice)))
                .add(Blocks.actions(
                        Stream.concat(offered.stream(), Stream.of(link())).toList()));
        return message(posting.title(), blocks);
    }

    /** Slack reads {@code text} as markup, and shows it in notifications. */
    private static ObjectNode message(String text, ArrayNode blocks) {
        return Json.object()
                .put("text", text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;"))
                .put("parse", "none")
                .set("blocks", blocks);
    }

    private List<ObjectNode> buttons() {
        AnswerForm form = posting.question().posed().form();
        return switch (form) {
            case AnswerForm.YesNo _, AnswerForm.YesNoOrUpdate _ ->
                List.of(
                        answering("yes", "Approve", true).put("style", "primary"),
                        answering("no", "Reject", false).put("style", "danger"));
            case AnswerForm.AnyMessage _ -> List.of(answering("continue", "Continue", true));
            case AnswerForm.Choice(List<String> options)
            when fitButtons(options) ->
                IntStream.range(0, options.size())
                        .mapToObj(i -> answering("option" + i, options.get(i), options.get(i)))
                        .toList();
            default ->
                SlackDialog.of(form).stream()
                        .map(_ -> Blocks.button("dialog", "Answer")
                                .put("value", new SlackButton(posting.id(), Optional.empty()).value()))
                        .toList();
        };
    }

    private static boolean fitButtons(List<String> options) {
        return options.size() <= MAX_CHOICE_BUTTONS
                && options.stream().allMatch(option -> !option.isBlank() && option.length() <= MAX_LABEL);
    }

    private ObjectNode answering(String action, String label, Object answer) {
        return Blocks.button(action, label)
                .put("value", new SlackButton(posting.id(), Optional.of(Json.tree(answer))).value());
    }

    private ObjectNode link() {
        return Blocks.button("inbox", "Open in the inbox").put("url", posting.link());
    }
}
