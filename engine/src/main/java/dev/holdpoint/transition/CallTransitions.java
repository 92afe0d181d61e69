package dev.holdpoint.transition;

import dev.holdpoint.report.SharedText;
import dev.holdpoint.repository.Doc;
import dev.holdpoint.repository.ThreadDraft;
import dev.holdpoint.runtime.JournalEntry;
import dev.holdpoint.thread.CallCount;
import dev.holdpoint.thread.StoredCall;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Stores the whole model calls of one batch. A reply that the batch also adds to the thread is not stored twice. */
final class CallTransitions {
    private final ThreadDraft thread;
    private final int firstMessage;
    private final List<StoredCall> calls = new ArrayList<>();
    private final Map<Doc<SharedText>, SharedText> texts = new HashMap<>();

    CallTransitions(ThreadDraft thread) {
        this.thread = thread;
        this.firstMessage = thread.header().messages();
    }

    void add(JournalEntry.CallRecorded recorded) {
        calls.add(new StoredCall(thread.nextEventNumber(), thread.now(), recorded.call(), null));
        recorded.texts().forEach((digest, text) -> texts.put(Doc.sharedText(digest), text));
    }

    /** Call this once the batch's messages have been added. */
    void store() {
        if (calls.isEmpty()) return;
        int run = thread.turn().run();
        thread.fetch(Stream.<Doc<?>>concat(Stream.of(Doc.callCount(run)), texts.keySet().stream())
                .toList());
        texts.forEach((doc, text) -> {
            if (thread.find(doc).isEmpty()) thread.put(doc, text);
        });
        int count = thread.find(Doc.callCount(run)).map(CallCount::calls).orElse(0);
        for (StoredCall call : calls) thread.put(Doc.call(run, ++count), sharingItsReply(call));
        thread.put(Doc.callCount(run), new CallCount(count));
    }

    private StoredCall sharingItsReply(StoredCall stored) {
        for (int position = firstMessage; position < thread.header().messages(); position++) {
            if (thread.get(Doc.message(position)).message().equals(stored.call().reply()))
                return new StoredCall(stored.event(), stored.at(), stored.call().withoutReply(), position);
        }
        return stored;
    }
}
