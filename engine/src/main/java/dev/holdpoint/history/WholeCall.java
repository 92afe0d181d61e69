package dev.holdpoint.history;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdpoint.api.Message;
import dev.holdpoint.json.Json;
import dev.holdpoint.report.CallRecord;
import dev.holdpoint.report.SharedText;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.ThreadView;
import dev.holdpoint.thread.StoredCall;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A stored model call, with the texts that it refers to put back.
 *
 * @param changed whether a message of the call has been deleted or edited since, so that this is not what was sent
 */
public record WholeCall(
        StoredCall stored,
        List<Message> prompt,
        @Nullable JsonNode options,
        @Nullable Message reply,
        boolean changed) {
    public static WholeCall read(ThreadView thread, StoredCall stored) {
        CallRecord call = stored.call();
        thread.fetch(call.prompt().stream()
                .flatMap(part -> Stream.ofNullable(part.shared()))
                .map(Doc::sharedText)
                .toList());
        var prompt = new ArrayList<Message>();
        boolean changed = false;
        for (CallRecord.Part part : call.prompt()) {
            if (part.shared() == null) {
                List<Message> range = new MessageHistory(thread.messages(part.from(), part.to())).everForModel();
                changed |= CallEncoder.hashOf(range) != part.hash();
                prompt.addAll(range);
                continue;
            }
            SharedText shared = thread.get(Doc.sharedText(part.shared()));
            Message message = Json.convert(shared.value(), Message.class);
            SharedText.Quote quote = shared.quote();
            if (quote != null) {
                String quoted =
                        thread.get(Doc.message(quote.position())).message().text();
                changed |= quoted.hashCode() != quote.hash();
                message = message.mapText(
                        text -> text.substring(0, quote.offset()) + quoted + text.substring(quote.offset()));
            }
            prompt.add(message);
        }
        Message reply = stored.reply() == null
                ? call.reply()
                : thread.get(Doc.message(stored.reply())).message();
        boolean replyDeleted = reply != null && !(reply instanceof Message.Assistant);
        return new WholeCall(
                stored,
                prompt,
                call.options() == null
                        ? null
                        : thread.get(Doc.sharedText(call.options())).value(),
                replyDeleted ? null : reply,
                changed || replyDeleted);
    }
}
