package dev.holdpoint.thread;

import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import dev.holdpoint.api.Grounds;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ToolRun;
import dev.holdpoint.api.Usage;
import dev.holdpoint.report.CallReport;
import dev.holdpoint.report.NodeReport;
import java.util.List;
import java.util.Optional;

/** One entry of a run's log. Every stream, on every protocol, is a view of these. */
@JsonTypeInfo(use = JsonTypeInfo.Id.NAME, property = "event")
@JsonSubTypes({
    @JsonSubTypes.Type(value = Event.Token.class, name = "token"),
    @JsonSubTypes.Type(value = Event.Restarted.class, name = "restarted"),
    @JsonSubTypes.Type(value = Event.ToolCalled.class, name = "tool_called"),
    @JsonSubTypes.Type(value = Event.ToolRan.class, name = "tool_ran"),
    @JsonSubTypes.Type(value = Event.Grounded.class, name = "grounded"),
    @JsonSubTypes.Type(value = Event.NodeDone.class, name = "node_done"),
    @JsonSubTypes.Type(value = Event.Ended.class, name = "ended")
})
public sealed interface Event {
    /** Text for the user. {@code opens} marks the start of a message. */
    record Token(String node, String text, boolean opens) implements Event {}

    /** The partly streamed message is discarded, and will be streamed again. */
    record Restarted(String node) implements Event {}

    /** The model asks the caller to run one of the caller's own functions. */
    record ToolCalled(Message.ToolCall call) implements Event {}

    /** One of the server's tools has been called. */
    record ToolRan(ToolRun run) implements Event {}

    /** The sources and other attachments of the message that has just ended. */
    record Grounded(Grounds grounds) implements Event {}

    record NodeDone(NodeReport report, String next, List<CallReport> calls, long at) implements Event {}

    /**
     * The last event of a turn.
     *
     * @param wording the open questions or waits as chat text
     */
    record Ended(Turn.Ending ending, Usage usage, List<QuestionRecord> questions, String wording) implements Event {
        /** What links a chat client's next message to this pause, if it keeps the history itself. */
        public Optional<String> reference() {
            return questions.stream()
                    .findFirst()
                    .map(QuestionRecord::reference)
                    .or(() -> Optional.ofNullable(ending.waiting()).map(Turn.Waiting::reference));
        }

        public Ended inChat() {
            return new Ended(ending.inChat(), usage, questions, wording);
        }
    }
}
