package dev.holdpoint.http.mcp;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.history.Transcript;
import dev.holdpoint.http.JsonRpc;
import dev.holdpoint.json.Json;
import dev.holdpoint.service.OutcomeReader;
import dev.holdpoint.thread.Failure;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.wait.OpenWait;
import dev.holdpoint.wire.WireJson;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Encodes results. {@code server} is this server's public URL. */
record ResultEncoder(Revision revision, String server, ObjectNode serverInfo) {
    ObjectNode response(JsonNode id, ObjectNode result) {
        if (!revision.hasHandshake()) {
            if (!result.has("resultType")) result.put("resultType", "complete");
            result.putObject("_meta").set("io.modelcontextprotocol/serverInfo", serverInfo);
        }
        return JsonRpc.response(id, "result", result);
    }

    /** {@code elicitations} are by question. The state is only the run's id, which is checked against the caller like any id. */
    static ObjectNode inputRequired(Id run, Map<Id, ObjectNode> elicitations) {
        ObjectNode result = Json.object().put("resultType", "input_required").put("requestState", run.toString());
        ObjectNode requests = result.putObject("inputRequests");
        elicitations.forEach((question, params) -> requests.putObject(question.toString())
                .put("method", ElicitationEncoder.METHOD)
                .set("params", params));
        return result;
    }

    static ObjectNode error(String message) {
        return text(message, true);
    }

    /** For a call that must end because the server is stopping or its store is down. The run goes on. */
    static ObjectNode leftRunning(Id run, String reason) {
        String note = reason + " " + fetchLater(run);
        return text(note, false)
                .set(
                        "structuredContent",
                        Json.object().put(Tools.RUN_ID, run.toString()).put("note", note));
    }

    /**
     * A host gives its model either the text or the structured content, so each says all that the model needs.
     *
     * @param reason why an elicitation settled nothing, or empty
     */
    ObjectNode outcome(OutcomeReader.Outcome outcome, String reason) {
        var said = new Transcript();
        said.addWhole(new Message.Assistant(outcome.text(), List.of(), outcome.grounds()));
        var _ = said.listSources();
        RunStatus status = outcome.latest().status();
        String note = paragraphs(Stream.of(status == RunStatus.INTERRUPTED ? reason : "", note(outcome)));
        ObjectNode json = Json.object()
                .put(Tools.RUN_ID, outcome.run().toString())
                .put("status", status.label())
                .put("output", said.text());
        if (!note.isEmpty()) json.put("note", note);
        ArrayNode questions = json.putArray("questions");
        outcome.open()
                .forEach(open -> questions
                        .addObject()
                        .put("id", open.id().toString())
                        .put("type", open.question().posed().type())
                        .put("prompt", open.question().posed().prompt())
                        .put("needs_approver", open.needsApprover())
                        .put("link", WireJson.link(server, open.id())));
        json.set("waits", WireJson.waits(outcome.latest().waits()));
        outcome.latest().failure().ifPresent(failure -> json.set("error", WireJson.failure(failure)));
        return text(paragraphs(Stream.of(said.text(), note)), status == RunStatus.ERROR)
                .set("structuredContent", json);
    }

    /** For a run that has ended without a word, as a plain graph with no messages does. */
    static ObjectNode withState(ObjectNode result, ObjectNode values) {
        result.withObjectProperty("structuredContent").set("state_values", values);
        return result.setAll(text(Json.text(values), false));
    }

    private String note(OutcomeReader.Outcome outcome) {
        return switch (outcome.latest().status()) {
            case COMPLETE -> "";
            case CANCELLED -> "The run was cancelled.";
            case ERROR ->
                "The run failed. "
                        + outcome.latest().failure().map(Failure::message).orElse("");
            case RUNNING -> "The run is still working. " + fetchLater(outcome.run());
            case WAITING ->
                outcome.latest().waits().stream()
                                .map(ResultEncoder::describe)
                                .distinct()
                                .collect(Collectors.joining(", and ", "The run is waiting ", ". "))
                        + fetchLater(outcome.run());
            case INTERRUPTED ->
                paragraphs(outcome.open().stream().map(this::describe))
                        + "\n\nNo tool can answer for them, and calling this agent again starts another run."
                        + " Give the user the link. " + fetchLater(outcome.run());
        };
    }

    private String describe(OutcomeReader.Open open) {
        return "The run is waiting for " + (open.needsApprover() ? "an approver" : "a person") + " to answer at "
                + WireJson.link(server, open.id()) + "\nThe question: "
                + open.question().posed().prompt();
    }

    private static String describe(OpenWait wait) {
        return (wait.isTimer() ? "for the timer " : "for the signal ") + wait.name() + " until "
                + WireJson.time(wait.until());
    }

    private static String fetchLater(Id run) {
        return "For the outcome, call " + Tools.OUTCOME + " later with the " + Tools.RUN_ID + " " + run + ".";
    }

    private static ObjectNode text(String text, boolean isError) {
        ObjectNode result = Json.object();
        result.putArray("content").addObject().put("type", "text").put("text", text);
        return result.put("isError", isError);
    }

    static String paragraphs(Stream<String> parts) {
        return parts.filter(part -> !part.isEmpty()).collect(Collectors.joining("\n\n"));
    }
}
