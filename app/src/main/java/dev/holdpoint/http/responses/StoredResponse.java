package dev.holdpoint.http.responses;

import dev.holdpoint.service.ThreadReader;
import dev.holdpoint.thread.Id;
import dev.holdpoint.thread.Turn;
import dev.holdpoint.wire.ResponseRecord;

/** A response, with the turn that produces it. */
record StoredResponse(Id id, Turn turn, String agent, ResponseRecord record) {
    static StoredResponse of(ThreadReader.AttachedTurn found) {
        return new StoredResponse(found.id(), found.turn(), found.agent(), ResponseRecord.of(found.attachment()));
    }
}
