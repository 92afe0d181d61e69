package dev.holdpoint.history;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.ModelOptions;
import dev.holdpoint.api.RunFailure;
import dev.holdpoint.json.Digests;
import dev.holdpoint.json.Json;
import dev.holdpoint.report.CallRecord;
import dev.holdpoint.report.ModelExchange;
import dev.holdpoint.report.SharedText;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.runtime.JournalEntry;
import dev.holdpoint.thread.StoredMessage;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** Turns one turn's model calls into {@link CallRecord}s. It must be told of each message that the turn adds, in order. Not thread-safe. */
public final class CallEncoder {
    private static final int MIN_QUOTE_LENGTH = 64;
    private static final int MAX_QUOTE_CANDIDATES = 16;
    private static final int DIGEST_LENGTH = 24;

    private final UnaryOperator<String> redact;
    /** The thread's messages that a model may be sent. */
    private final List<Known> known = new ArrayList<>();

    private final Map<Message, Integer> firstIndexOf = new HashMap<>();
    private final Map<Object, String> digests = new HashMap<>();
    private int nextPosition;
    private boolean afterBlocked;

    /** {@code startsRange} is true after a blocked message, which a range would otherwise take in. */
    private record Known(Message message, int position, boolean startsRange) {}

    /** {@code redact} removes secrets from every text that the thread does not already hold. */
    public CallEncoder(ThreadView thread, UnaryOperator<String> redact) {
        this.redact = redact;
        this.nextPosition = HistoryWindow.start(thread);
        thread.messages(nextPosition, thread.header().messages()).forEach(this::add);
    }

    public void add(StoredMessage stored) {
        int position = nextPosition++;
        if (!MessageHistory.isForModel(stored)) {
            afterBlocked |= !new MessageHistory(List.of(stored)).everForModel().isEmpty();
            return;
        }
        Message message = plain(stored.message());
        firstIndexOf.putIfAbsent(message, known.size());
        known.add(new Known(message, position, afterBlocked));
        afterBlocked = false;
    }

    public JournalEntry.CallRecorded encode(ModelExchange exchange) {
        var texts = new HashMap<String, SharedText>();
        ModelOptions options = exchange.prompt().options().withInstructions(null);
        List<Message> messages = Stream.<Message>concat(
                        Stream.ofNullable(exchange.prompt().options().instructions())
                                .map(Message.Instruction::new),
                        exchange.prompt().messages().stream().map(CallEncoder::plain))
                .toList();
        RunFailure failure = exchange.failure();
        var call = new CallRecord(
                exchange.node(),
                exchange.step(),
                parts(messages, texts),
                options.equals(ModelOptions.NONE)
                        ? null
                        : share(options, () -> new SharedText(Json.mapText(Json.tree(options), redact), null), texts),
                exchange.prompt().messages().stream()
                        .mapToInt(message -> message instanceof Message.User user
                                ? user.images().size()
                                : 0)
                        .sum(),
                exchange.reply() == null ? null : redactedReply(exchange.reply()),
                failure == null ? null : failure.code(),
                failure == null ? null : redact.apply(requireNonNullElse(failure.getMessage(), failure.code())),
                exchange.usage(),
                exchange.millis());
        return new JournalEntry.CallRecorded(call, texts);
    }

    private List<CallRecord.Part> parts(List<Message> messages, Map<String, SharedText> texts) {
        var parts = new ArrayList<CallRecord.Part>();
        for (int i = 0; i < messages.size(); ) {
            Message message = messages.get(i);
            Integer first = firstIndexOf.get(message);
            if (first == null) {
                parts.add(new CallRecord.Part(share(message, () -> quoting(message), texts), 0, 0, 0));
                i++;
                continue;
            }
            int length = 1;
            while (i + length < messages.size() && continuesRange(first + length, messages.get(i + length))) length++;
            parts.add(new CallRecord.Part(
                    null,
                    known.get(first).position(),
                    known.get(first + length - 1).position() + 1,
                    hashOf(messages.subList(i, i + length))));
            i += length;
        }
        return parts;
    }

    private boolean continuesRange(int index, Message message) {
        return index < known.size()
                && !known.get(index).startsRange()
                && known.get(index).message().equals(message);
    }

    private String share(Object value, Supplier<SharedText> encode, Map<String, SharedText> texts) {
        return digests.computeIfAbsent(value, _ -> {
            SharedText text = encode.get();
            String digest = Digests.of(Json.text(text)).substring(0, DIGEST_LENGTH);
            texts.put(digest, text);
            return digest;
        });
    }

    /** A node often wraps the user's message in words of its own. The longest such message is referred to, and not copied. */
    private SharedText quoting(Message message) {
        String text = message.text();
        Optional<Known> quoted = known.reversed().stream()
                .limit(MAX_QUOTE_CANDIDATES)
                .filter(candidate -> candidate.message().text().length() >= MIN_QUOTE_LENGTH
                        && text.contains(candidate.message().text()))
                .max(Comparator.comparingInt(
                        candidate -> candidate.message().text().length()));
        if (quoted.isEmpty()) return new SharedText(redacted(message), null);
        String quote = quoted.get().message().text();
        int offset = text.indexOf(quote);
        String before = redact.apply(text.substring(0, offset));
        String after = redact.apply(text.substring(offset + quote.length()));
        return new SharedText(
                ((ObjectNode) redacted(message.mapText(_ -> ""))).put("text", before + after),
                new SharedText.Quote(before.length(), quoted.get().position(), quote.hashCode()));
    }

    private JsonNode redacted(Message message) {
        return Json.tree(message instanceof Message.Assistant reply ? redactedReply(reply) : message.mapText(redact));
    }

    /** A reply with no secret stays equal to the message that it becomes, and is then not stored twice. */
    private Message.Assistant redactedReply(Message.Assistant reply) {
        var redacted = new Message.Assistant(
                redact.apply(reply.text()),
                reply.toolCalls().stream()
                        .map(call -> new Message.ToolCall(call.id(), call.name(), redact.apply(call.arguments())))
                        .toList());
        return redacted.equals(plain(reply)) ? reply : redacted;
    }

    /** Without images and citations. */
    static Message plain(Message message) {
        return message instanceof Message.User user ? new Message.User(user.text()) : message.mapText(text -> text);
    }

    static int hashOf(List<Message> messages) {
        return messages.stream().map(Message::text).toList().hashCode();
    }
}
