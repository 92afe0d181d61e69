package dev.holdpoint.http.runs;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.State;
import dev.holdpoint.json.Json;
import dev.holdpoint.registry.AgentRegistry;
import dev.holdpoint.report.CallReport;
import dev.holdpoint.report.NodeReport;
import dev.holdpoint.service.RunReader;
import dev.holdpoint.service.UsageTotals;
import dev.holdpoint.thread.Event;
import dev.holdpoint.thread.Feedback;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.Run;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.ThreadId;
import dev.holdpoint.thread.Turn;
import dev.holdpoint.thread.UsageTotal;
import dev.holdpoint.wire.WireJson;
import java.util.List;
import java.util.Optional;
import org.bsc.langgraph4j.StateGraph;

/** Writes the JSON of the runs API. */
final class RunJson {
    private RunJson() {}

    static ObjectNode status(Id run, String status) {
        return Json.object().put("run_id", run.toString()).put("status", status);
    }

    static ObjectNode summary(RunReader.Summary summary) {
        Run run = summary.run();
        Turn turn = summary.latestTurn();
        ObjectNode json = status(summary.id(), turn.status().label())
                .put("id", summary.id().toString())
                .put("thread_id", summary.id().thread().toString())
                .put("graph_id", run.agent())
                .put("owner", WireJson.owner(summary.owner()))
                .put("end_user", WireJson.endUser(summary.owner()))
                .put("schedule_id", run.labels().schedule())
                .put("agent_version", run.position().agentVersion())
                .put("created_at", WireJson.time(run.start().at()))
                .put("updated_at", WireJson.time(turn.changedAt()));
        json.set("metadata", summary.metadata().values());
        json.set("usage", WireJson.usage(run.position().usage()));
        json.set("waits", WireJson.waits(turn.waits()));
        return json.set("error", turn.failure().map(WireJson::failure).orElse(null));
    }

    static ObjectNode state(RunReader.Detail detail, AgentRegistry agents) {

        ObjectNode json = summary(detail.summary());
        addPause(json, detail.summary().id().thread(), detail.open());
        json.set("state_values", values(detail.stateValues(), detail.messages()));
        ArrayNode kept = json.putArray("kept_signals");
        detail.signals()
                .signals()
                .forEach(signal ->
                        kept.addObject().put("name", signal.name()).put("received_at", WireJson.time(signal.at())));
        ArrayNode next = json.putArray("next_nodes");
        if (detail.summary().latestTurn().status() != RunStatus.CANCELLED)
            agents.nextNodes(detail.summary().run()).forEach(next::add);
        return json.put("output", detail.output()).setAll(WireJson.grounds(detail.grounds()));
    }

    static void addPause(ObjectNode json, ThreadId thread, List<QuestionRecord> open) {
        Optional<QuestionRecord> first = open.stream().findFirst();
        json.set("interrupt_payload", first.map(WireJson::payload).orElse(null));
        json.put(
                "question_id",
                first.map(question -> thread.id(question.number()).toString()).orElse(null));
        json.set("questions", WireJson.questions(thread, open));
    }

    static ObjectNode delta(NodeReport report) {
        return values(report.written(), report.messages());
    }

    private static ObjectNode values(ObjectNode state, List<Message> messages) {
        ObjectNode values = Json.object().setAll(state);
        // A plain langgraph4j graph keeps messages of its own, which need not be the thread's.
        if (messages.isEmpty() || values.has(State.MESSAGES)) return values;
        ArrayNode list = values.putArray(State.MESSAGES);
        messages.forEach(message -> list.addObject().put("role", role(message)).put("content", message.text()));
        return values;
    }

    private static String role(Message message) {
        return switch (message) {
            case Message.User _ -> "human";
            case Message.Assistant _ -> "ai";
            case Message.Instruction _, Message.Summary _ -> "system";
            case Message.ToolResult _ -> "tool";
        };
    }

    static ObjectNode nodeRecord(RunReader.NodeRecord record) {
        Event.NodeDone done = record.done();
        ObjectNode json = Json.object()
                .put("id", Integer.toString(record.number()))
                .put("node", done.report().node())
                .put("next_node", done.next().equals(StateGraph.END) ? null : done.next())
                .put("finished_at", WireJson.time(done.at()))
                .put("duration_ms", done.report().millis());
        json.set("delta", delta(done.report()));
        json.set("usage", WireJson.usage(CallReport.usageOf(done.calls())));
        ArrayNode calls = json.putArray("model_calls");
        done.calls()
                .forEach(call -> calls.addObject()
                        .put("step", call.step())
                        .put("messages", call.messages())
                        .put("prompt", call.prompt())
                        .put("duration_ms", call.millis())
                        .set("usage", WireJson.usage(call.usage())));
        ArrayNode effects = json.putArray("effects");
        record.effects()
                .forEach((key, result) -> effects.addObject().put("key", key).set("result", result));
        return json;
    }

    static ObjectNode usageTotal(UsageTotals.Entry entry) {
        UsageTotal total = entry.spending();
        ObjectNode json = Json.object()
                .put("id", entry.id().toString())
                .put("owner", total.principal())
                .put("since", WireJson.time(total.since()));
        json.set("usage", WireJson.usage(total.total()));
        total.byAgent()
                .forEach((agent, usage) -> json.withObjectProperty("by_agent").set(agent, WireJson.usage(usage)));
        return json;
    }

    static ObjectNode feedback(RunReader.Numbered<Feedback> numbered) {
        Feedback feedback = numbered.value();
        return Json.object()
                .put("id", Integer.toString(numbered.number()))
                .put("key", feedback.key())
                .put("score", feedback.score())
                .put("comment", feedback.comment())
                .put("created_at", WireJson.time(feedback.createdAt()));
    }
}
