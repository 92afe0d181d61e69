package dev.holdpoint.runtime;

import dev.holdpoint.approval.Ask;
import dev.holdpoint.json.Digests;
import dev.holdpoint.json.Json;
import dev.langchain4j.agent.tool.ToolExecutionRequest;
import java.util.Map;
import java.util.function.Supplier;

/**
 * A tool call of one of langgraph4j's prebuilt agents that is clear to be made.
 *
 * @param approved whether a question about this call was answered with yes
 */
record StockToolCall(ToolExecutionRequest request, boolean approved) {

    /** Shows the call to the operator's rules, and pauses if one demands approvers. {@code action} would make the call. */
    static StockToolCall screen(Gates gates, NodeContext unit, String node, Object action, ToolExecutionRequest given) {
        Gates.Answers answers = Gates.answers(unit, Gates.RULED);
        ToolExecutionRequest call = answers.edits().isEmpty()
                ? given
                : AgentExecutors.withArguments(
                        given, Json.text(answers.edits().lastEntry().getValue().change()));
        if (answers.answer().isPresent()) return new StockToolCall(call, true);
        Supplier<Ask> ask = () -> gates.ask(
                unit, new Gates.Stop(node, Gates.Stop.BY_RULE, Map.of(), call, AgentExecutors.schemaOf(call, action)));
        if (!ToolCallGate.isHeld(unit, ToolCallGate.HELD, unit.scope().part(RecordedResult.EFFECT), ask))
            return new StockToolCall(call, false);
        throw gates.pause(unit, answers.step(), ask.get().after(answers.lastEdit(true)));
    }

    /** Identifies a call, so that its approval in one node holds for the same call in the next. */
    static String digestOf(ToolExecutionRequest call) {
        return Digests.of(call.name(), String.valueOf(call.arguments())).substring(0, 32);
    }

    RecordedResult.Once once() {
        return new RecordedResult.Once(request.name(), String.valueOf(request.arguments()), approved);
    }
}
