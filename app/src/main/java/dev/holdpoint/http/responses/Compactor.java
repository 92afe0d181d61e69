package dev.holdpoint.http.responses;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.admission.TurnAdmission;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.Text;
import dev.holdpoint.api.Usage;
import dev.holdpoint.conversation.ChatCommand;
import dev.holdpoint.conversation.ChatInput;
import dev.holdpoint.conversation.ChatTarget;
import dev.holdpoint.engine.EngineApi;
import dev.holdpoint.history.Transcript;
import dev.holdpoint.http.JsonField;
import dev.holdpoint.http.TurnFollower;
import dev.holdpoint.http.openai.AgentChoice;
import dev.holdpoint.http.openai.FrontEndTask;
import dev.holdpoint.http.openai.MessageParser;
import dev.holdpoint.http.openai.Unsupported;
import dev.holdpoint.json.Json;
import dev.holdpoint.thread.Caller;
import dev.holdpoint.thread.Event;
import dev.holdpoint.thread.Failure;
import dev.holdpoint.thread.Origin;
import dev.holdpoint.thread.RequestException;
import dev.holdpoint.thread.RunStatus;
import dev.holdpoint.thread.StoredMessage;
import dev.holdpoint.thread.Turn;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;

/**
 * Shortens a history for {@code POST /responses/compact}. What the user said and the agent's last reply stay word for word, so
 * an open question keeps its reference and its wording. A model summarises the rest, if there is enough of it.
 */
record Compactor(EngineApi services, AgentChoice choice) {
    /** Less than this is not worth a model call, since its summary might be no shorter. */
    private static final int MIN_SUMMARY_INPUT_LENGTH = 8_000;

    private static final String REQUEST = """
            Summarise the conversation above for an assistant who will continue it, and who will see only the user's \
            messages and your summary. Keep the facts, names, numbers and decisions, what tools did and returned, and \
            what is still to do. Reply with the summary alone.""";

    private record Summary(String text, Usage usage) {}

    ObjectNode compact(JsonField body, TurnFollower.Client client) throws IOException, InterruptedException {
        var _ = body.get("model").nonBlankText();
        Unsupported.rejectIfSet(body, "conversation");
        ChatInput.Start start = choice.start(body, Json.object());
        Optional<String> instructions = body.get("instructions").optionalText();
        List<Message> history = historyOf(body, client.caller());
        int recent = startOfLastReply(history);
        List<Message> older = history.subList(0, recent);
        List<Message> kept = history;
        Usage usage = Usage.NONE;
        if (lengthToSummarise(older) >= MIN_SUMMARY_INPUT_LENGTH) {
            Summary summary = summarise(older, start, instructions, client);
            usage = summary.usage();
            kept = new ArrayList<>(
                    older.stream().filter(Message.Instruction.class::isInstance).toList());
            kept.add(new Message.Assistant("A summary of the conversation so far:\n\n" + summary.text()));
            kept.addAll(history.subList(recent, history.size()));
        }
        String partition = Ids.newPartition();
        ArrayNode output = Json.array();
        history.stream()
                .filter(Message.User.class::isInstance)
                .forEach(message -> output.add(ItemJson.of(Ids.unstored("msg", partition), message)));
        output.add(CompactionItem.of(Ids.unstored("cmp", partition), kept));
        return Json.object()
                .put("id", Ids.unstored("caresp", partition))
                .put("object", "response.compaction")
                .put("created_at", Instant.now().getEpochSecond())
                .<ObjectNode>set("output", output)
                .set("usage", ResponseEncoder.usage(usage));
    }

    /** The messages keep their reference marks. */
    private List<Message> historyOf(JsonField body, Caller caller) {
        var history = new ArrayList<Message>();
        body.get(ResponseDecoder.PREVIOUS).optionalText().ifPresent(id -> history.addAll(upTo(caller, Text.trim(id))));
        MessageParser parser = InputItems.read(services, caller, body.get("input"));
        if (!parser.answers().isEmpty())
            throw body.get("input")
                    .wrong("ends with an answer, which compaction cannot take. Send it to POST /responses");
        history.addAll(parser.rawMessages());
        if (history.isEmpty()) throw body.get("input").wrong("is required");
        return history;
    }

    private List<Message> upTo(Caller caller, String id) {
        StoredResponse response = new Responses(services.threadReader())
                .find(caller, id, ResponseDecoder.PREVIOUS)
                .filter(found ->
                        found.record().stored() || found.turn().status().isPaused())
                .orElseThrow(() -> Responses.notFound(id, ResponseDecoder.PREVIOUS));
        Turn.Ending ending = response.turn().ending();
        if (ending == null)
            throw RequestException.conflict(
                    "thread_busy", "That response is still in progress. Compact it once it has ended.");
        List<StoredMessage> stored =
                services.threadReader().messages(caller, response.id().thread()).orElse(List.of()).stream()
                        .limit(ending.messages())
                        .toList();
        return Items.of(response.id().thread(), stored).stream()
                .map(item -> item.whole(services.threadReader(), caller))
                .toList();
    }

    /** Where the agent's last reply begins, or earlier if a later tool result would be parted from its call. */
    private static int startOfLastReply(List<Message> history) {
        var results = new HashSet<String>();
        boolean replied = false;
        for (int i = history.size() - 1; i > 0; i--) {
            Message message = history.get(i);
            if (message instanceof Message.ToolResult result) results.add(result.callId());
            message.toolCalls().forEach(call -> results.remove(call.id()));
            replied |= message instanceof Message.Assistant;
            if (replied && results.isEmpty() && !(history.get(i - 1) instanceof Message.Assistant)) return i;
        }
        return 0;
    }

    private static long lengthToSummarise(List<Message> messages) {
        return messages.stream()
                .filter(message -> message instanceof Message.Assistant || message instanceof Message.ToolResult)
                .mapToLong(message -> message.text().length()
                        + message.toolCalls().stream()
                                .mapToLong(call -> call.arguments().length())
                                .sum())
                .sum();
    }

    /** The summary is a turn like any other, so the caller's limits and usage count it. */
    private Summary summarise(
            List<Message> older, ChatInput.Start start, Optional<String> instructions, TurnFollower.Client client)
            throws IOException, InterruptedException {
        var prompt = new MessageParser();
        older.forEach(prompt::add);
        prompt.add(new Message.User(REQUEST));
        var input = new ChatInput(
                prompt.messages(),
                List.of(),
                start,
                ModelOptions.NONE.withInstructions(instructions.orElse(null)),
                Origin.Kind.UNKEPT,
                null);
        TurnAdmission.Accepted accepted = services.chats()
                .send(
                        client.caller(),
                        new ChatCommand(
                                new ChatTarget.Fresh(), FrontEndTask.forPlainAgent(input, choice.agents()), null));
        var text = new Transcript();
        var endings = new ArrayList<Event.Ended>();
        TurnFollower.of(services, client, accepted, false)
                .await(
                        event -> {
                            var _ = text.add(event);
                            if (event instanceof Event.Ended ended) endings.add(ended);
                        },
                        false);
        Event.Ended ended = endings.getLast();
        if (ended.ending().status() != RunStatus.COMPLETE || Text.isBlank(text.text())) {
            Failure failure = ended.ending().failure();
            throw new RequestException(
                    RequestException.Kind.RUN_FAILED,
                    failure == null ? "compaction_failed" : failure.code(),
                    "",
                    "The history could not be summarised." + (failure == null ? "" : " " + failure.message()));
        }
        return new Summary(text.text(), ended.usage());
    }
}
