package dev.holdpoint.toolagent;

import static com.fasterxml.jackson.annotation.JsonInclude.Include.NON_NULL;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.AnswerForm;
import dev.holdpoint.api.Question;
import dev.holdpoint.api.RunContext;
import dev.holdpoint.api.Text;
import dev.holdpoint.api.ToolRun;
import dev.holdpoint.approval.ToolGate;
import dev.holdpoint.json.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Puts a tool's own requests for input to the person, as questions that can be declined, as their deadlines do. */
record ToolInput(ToolRun.Call call, RunContext run) {
    /** Declares the type and its wording. Each request brings its own schema. */
    static final Question<FormRequest, AnyFields> FORM = Question.form(
            ToolRun.INPUT,
            request -> asking(request.tool(), request.serverLabel(), request.message()),
            AnyFields.class);

    private static final Question<LinkRequest, Boolean> LINK = Question.approval(
            ToolRun.CONSENT,
            request -> asking(request.tool(), request.serverLabel(), request.message()) + "\nOpen "
                    + request.consentLink() + " if you agree. Have you done so?"
                    + (request.resentArguments() == null
                            ? ""
                            : "\nA yes sends the whole call again, with " + request.resentArguments()
                                    + ". Part of it may have happened already."));

    private static final int MAX_LEGEND_LENGTH = 4_000;

    record FormRequest(String serverLabel, String tool, String message) {}

    /** {@code resentArguments} is set if a yes sends the call again, which then needs the call's approvers. */
    record LinkRequest(
            String serverLabel,
            String tool,
            String message,
            String consentLink,
            @JsonInclude(NON_NULL) @Nullable String resentArguments) {}

    record AnyFields() {}

    /** Names who asks, since the words are the tool's and not the agent's. */
    private static String asking(String tool, String label, String message) {
        return tool + " on " + label + " asks: " + message;
    }

    /** A resend follows the last yes, so only that question decides it, and the first no ends the questions. */
    List<InteractiveAction.Answer> ask(InteractiveAction.NeedsInput input, ObjectNode arguments) {
        var answers = new ArrayList<InteractiveAction.Answer>();
        for (InteractiveAction.Request request : input.requests()) {
            boolean decidesResend =
                    input.resends() && answers.size() == input.requests().size() - 1;
            answers.add(
                    request.schema() != null
                            ? fillIn(request, request.schema())
                            : visit(request, decidesResend ? Json.text(arguments) : null));
            if (input.resends() && !answers.getLast().accepted()) break;
        }
        return answers;
    }

    private InteractiveAction.Answer visit(InteractiveAction.Request request, @Nullable String resentArguments) {
        var link = new LinkRequest(
                call.serverLabel(), call.name(), request.message(), requireNonNull(request.link()), resentArguments);
        return new InteractiveAction.Answer(request.key(), run.ask(LINK, link), null);
    }

    private InteractiveAction.Answer fillIn(InteractiveAction.Request request, ObjectNode schema) {
        String decline = "decline";
        while (schema.path("properties").has(decline)) decline += "_";
        ObjectNode declined = Json.object().put(decline, true);
        var form = new AnswerForm.Form(declinable(schema, decline));
        // A question that cannot even be declined would hold the run for good.
        if (form.read(declined).isEmpty())
            throw new ToolException(call.name() + " asked for a form that nobody can answer. "
                    + form.problemWith(declined) + " The call was not continued, and part of it may have happened.");
        List<String> required =
                schema.path("required").valueStream().map(JsonNode::asText).toList();
        Question.Posed plain = FORM.pose(new FormRequest(call.serverLabel(), call.name(), request.message()));
        JsonNode answer = ((ToolGate.Source) run)
                .toolGate()
                .ask(new Question.Posed(
                        plain.type(),
                        plain.prompt() + "\n" + legend(schema)
                                + (required.isEmpty() ? "To" : "It needs " + String.join(", ", required) + ". To")
                                + " decline, answer " + Json.text(declined) + ".",
                        form,
                        plain.payload(),
                        new Question.Terms(null, declined, false)));
        if (answer.path(decline).asBoolean()) return new InteractiveAction.Answer(request.key(), false, null);
        return new InteractiveAction.Answer(
                request.key(), true, answer.<ObjectNode>deepCopy().without(decline));
    }

    /** Adds the field that declines. What the tool requires is required only without it. */
    private static ObjectNode declinable(ObjectNode asked, String decline) {
        ObjectNode schema = Json.object().put("type", "object").put("additionalProperties", false);
        schema.setAll(asked.deepCopy().retain("$defs", "definitions"));
        ObjectNode fields = schema.putObject("properties");
        asked.path("properties").forEachEntry((name, field) -> fields.set(name, simplified(field)));
        fields.putObject(decline).put("type", "boolean").put("description", "Yes, to give no answer.");
        if (asked.path("required").isEmpty()) return schema;
        ObjectNode declining = schema.putObject("if");
        declining.putArray("required").add(decline);
        declining.putObject("properties").putObject(decline).put("const", true);
        schema.putObject("else").set("required", asked.get("required").deepCopy());
        return schema;
    }

    /** The inbox and a chat know a field by its {@code type} or {@code enum}, and not by its alternatives. */
    private static JsonNode simplified(JsonNode field) {
        if (!(field.deepCopy() instanceof ObjectNode copy)) return field;
        // Pydantic writes an optional field as "this or null". A null answer counts as absent, so that branch is
        // unused.
        List<JsonNode> branches = copy.path("anyOf")
                .valueStream()
                .filter(branch -> !branch.path("type").asText().equals("null"))
                .toList();
        if (branches.size() == 1 && branches.getFirst().has("type") && !copy.has("type"))
            copy.<ObjectNode>without("anyOf").setAll((ObjectNode) branches.getFirst());
        List<JsonNode> choices = choicesOf(copy);
        if (!choices.isEmpty())
            copy.putArray("enum")
                    .addAll(choices.stream().map(choice -> choice.get("const")).toList());
        if (copy.has("items")) copy.set("items", simplified(copy.get("items")));
        return copy;
    }

    private static List<JsonNode> choicesOf(JsonNode field) {
        List<JsonNode> branches =
                field.path(field.has("oneOf") ? "oneOf" : "anyOf").valueStream().toList();
        return branches.stream().allMatch(branch -> branch.has("const")) ? branches : List.of();
    }

    /** A line for each field whose choices have titles, since a value such as "c-17" says nothing alone. */
    private static String legend(ObjectNode schema) {
        var lines = new StringBuilder();
        schema.path("properties").forEachEntry((name, field) -> {
            JsonNode plain = simplified(field);
            String titles = titlesOf(plain.has("items") ? plain.get("items") : plain);
            if (!titles.isEmpty()) lines.append("In " + name + ", " + titles + ".\n");
        });
        return Text.shorten(lines.toString(), MAX_LEGEND_LENGTH);
    }

    /** MCP 2025-06-18 has the titles in {@code enumNames}, and later versions in each alternative. */
    private static String titlesOf(JsonNode simplified) {
        JsonNode values = simplified.path("enum");
        List<JsonNode> titles = simplified.has("enumNames")
                ? simplified.get("enumNames").valueStream().toList()
                : choicesOf(simplified).stream()
                        .map(choice -> choice.path("title"))
                        .toList();
        return IntStream.range(0, Math.min(values.size(), titles.size()))
                .filter(i -> titles.get(i).isTextual())
                .mapToObj(i -> values.path(i) + " is " + titles.get(i).asText())
                .collect(Collectors.joining(", "));
    }
}
