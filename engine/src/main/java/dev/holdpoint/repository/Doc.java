package dev.holdpoint.repository;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.report.SharedText;
import dev.holdpoint.thread.CallCount;
import dev.holdpoint.thread.ChatReceipt;
import dev.holdpoint.thread.Dismissal;
import dev.holdpoint.thread.Feedback;
import dev.holdpoint.thread.Images;
import dev.holdpoint.thread.LogPage;
import dev.holdpoint.thread.Metadata;
import dev.holdpoint.thread.Notice;
import dev.holdpoint.thread.QuestionRecord;
import dev.holdpoint.thread.Receipt;
import dev.holdpoint.thread.Run;
import dev.holdpoint.thread.Schedule;
import dev.holdpoint.thread.ScheduleState;
import dev.holdpoint.thread.StepPage;
import dev.holdpoint.thread.StoredCall;
import dev.holdpoint.thread.StoredMessage;
import dev.holdpoint.thread.ThreadHeader;
import dev.holdpoint.thread.Turn;
import dev.holdpoint.thread.UsageTotal;
import dev.holdpoint.wait.SignalInbox;
import java.util.Locale;

/** The name and type of one of a thread's documents. */
public record Doc<T>(String name, Class<T> type) {
    public static final Doc<ThreadHeader> HEADER = new Doc<>("head", ThreadHeader.class);
    public static final Doc<ObjectNode> METADATA = new Doc<>("metadata", ObjectNode.class);

    /** The name that a caller chose for a conversation. */
    public static final Doc<String> NAME = new Doc<>("name", String.class);

    public static final Doc<Notice.Outbox> OUTBOX = new Doc<>("outbox", Notice.Outbox.class);

    /** When a counter (a rate limit or a usage total) expires. A counter is stored like a thread, with this in place of a header. */
    public static final Doc<Long> COUNTER_EXPIRY = new Doc<>("expiry", Long.class);

    public static final Doc<UsageTotal> SPENDING = new Doc<>("spending", UsageTotal.class);

    public static final Doc<Schedule> SCHEDULE = new Doc<>("schedule", Schedule.class);
    public static final Doc<ScheduleState> SCHEDULE_STATE = new Doc<>("ticks", ScheduleState.class);

    public static Doc<Run> run(int number) {
        return new Doc<>("r" + number, Run.class);
    }

    /** The metadata of the runs whose labels have this digest. */
    public static Doc<Metadata> runMetadata(String digest) {
        return new Doc<>("meta." + digest, Metadata.class);
    }

    public static Doc<Turn> turn(int number) {
        return new Doc<>("t" + number, Turn.class);
    }

    /** See {@link dev.holdpoint.thread.Attachment}. */
    public static Doc<ObjectNode> attachment(int turn) {
        return new Doc<>("v" + turn, ObjectNode.class);
    }

    public static Doc<QuestionRecord> question(int number) {
        return new Doc<>("q" + number, QuestionRecord.class);
    }

    public static Doc<Dismissal> dismissal(int question) {
        return new Doc<>("d" + question, Dismissal.class);
    }

    public static Doc<ChatReceipt> chatReceipt(int question, Notice.Chat chat) {
        return new Doc<>("c" + question + "." + chat.name().toLowerCase(Locale.ROOT), ChatReceipt.class);
    }

    public static Doc<StoredMessage> message(int index) {
        return new Doc<>("m" + index, StoredMessage.class);
    }

    public static Doc<Images> images(int message) {
        return new Doc<>("i" + message, Images.class);
    }

    public static Doc<StepPage> steps(int run, int index) {
        return new Doc<>("s" + run + "." + index, StepPage.class);
    }

    public static Doc<CallCount> callCount(int run) {
        return new Doc<>("p" + run, CallCount.class);
    }

    /** Numbered from 1. */
    public static Doc<StoredCall> call(int run, int number) {
        return new Doc<>("p" + run + "." + number, StoredCall.class);
    }

    public static Doc<SharedText> sharedText(String digest) {
        return new Doc<>("x" + digest, SharedText.class);
    }

    public static Doc<SignalInbox> signals(int run) {
        return new Doc<>("g" + run, SignalInbox.class);
    }

    public static Doc<LogPage> page(int turn, int index) {
        return new Doc<>("l" + turn + "." + index, LogPage.class);
    }

    public static Doc<Feedback> feedback(int run, int index) {
        return new Doc<>("f" + run + "." + index, Feedback.class);
    }

    /** The result of an effect, such as a ticket. */
    public static Doc<JsonNode> effect(String key) {
        return new Doc<>("e" + key, JsonNode.class);
    }

    public static Doc<Receipt> receipt(String keyDigest) {
        return new Doc<>("k" + keyDigest, Receipt.class);
    }
}
