package dev.holdpoint.tools;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Credentials;
import dev.holdpoint.json.Json;
import dev.holdpoint.toolagent.InteractiveAction;
import dev.holdpoint.toolagent.ToolException;
import dev.holdpoint.toolagent.ToolTarget;
import java.util.List;
import java.util.Map;

/**
 * Calls one tool of an MCP server. The state between rounds is stored: a JSON object with the ticket of a call that is held
 * open, with the server's {@code requestState} if it gave one, or with a mark that the server refused the call until a visit.
 *
 * @param tool the tool as the server listed it
 */
record McpAction(McpConnection server, JsonNode tool, ToolAuth auth) implements InteractiveAction {
    private static final String TICKET = "ticket";
    private static final String REFUSED = "refused";
    private static final String REQUEST_STATE = "requestState";

    @Override
    public ToolTarget target(ObjectNode arguments) {
        return server.target();
    }

    @Override
    public Reply begin(ObjectNode arguments, Credentials credentials) throws InterruptedException {
        Map<String, String> headers = auth.headers(credentials);
        try {
            return replyTo(server.call(headers, new McpDialect.Call(tool, arguments, Json.object())), headers);
        } catch (VisitsRequired refusal) {
            // The protocol lets a client retry, but a handler can raise this error after some of its work.
            return new NeedsInput(refusal.visits(), Json.text(Json.object().put(REFUSED, true)), true);
        }
    }

    @Override
    public Reply resume(ObjectNode arguments, String state, List<Answer> answers, Credentials credentials)
            throws InterruptedException {
        Map<String, String> headers = auth.headers(credentials);
        var continuation = (ObjectNode) Json.parse(state).orElseThrow();
        if (continuation.has(REFUSED)) {
            if (answers.stream().allMatch(Answer::accepted)) return begin(arguments, credentials);
            throw new ToolException(
                    "The tool needs a visit to a page, which was declined. The call was not sent again.");
        }
        if (continuation.has(TICKET))
            return replyTo(
                    server.calls().resume(continuation.get(TICKET).asText(), resultOf(answers.getFirst())), headers);
        ObjectNode responses = continuation.putObject("inputResponses");
        answers.forEach(answer -> responses.set(answer.key(), resultOf(answer)));
        return replyTo(server.call(headers, new McpDialect.Call(tool, arguments, continuation)), headers);
    }

    private static JsonNode resultOf(Answer answer) {
        ObjectNode result = Json.object().put("action", answer.accepted() ? "accept" : "decline");
        return answer.fields() == null ? result : result.set("content", answer.fields());
    }

    private Reply replyTo(McpCalls.Progress progress, Map<String, String> headers) {
        McpResults results = server.results(headers);
        return switch (progress) {
            case McpCalls.Waiting(String ticket, JsonNode params) -> {
                try {
                    yield new NeedsInput(
                            List.of(results.request("", params)),
                            Json.text(Json.object().put(TICKET, ticket)));
                } catch (ToolException unanswerable) {
                    server.calls().abandon(ticket);
                    throw unanswerable;
                }
            }
            case McpCalls.Ended(JsonNode result) ->
                result.path("resultType").asText().equals("input_required")
                        ? new NeedsInput(results.requests(result), stateOf(result))
                        : results.finished(result);
        };
    }

    private static String stateOf(JsonNode result) {
        String given = result.path(REQUEST_STATE).textValue();
        if (given == null) return "{}";
        if (given.length() > JsonStringCutter.MAX_OPAQUE_LENGTH)
            throw new ToolException("The tool's state was too large to keep, so the call was not continued.");
        return Json.text(Json.object().put(REQUEST_STATE, given));
    }
}
