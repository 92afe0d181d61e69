package dev.holdpoint.http.questions;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.http.Call;
import dev.holdpoint.http.Field;
import dev.holdpoint.http.Protocol;
import dev.holdpoint.http.Route;
import dev.holdpoint.http.Shapes;
import dev.holdpoint.run.Door;
import dev.holdpoint.run.Questions;
import dev.holdpoint.run.data.Id;
import dev.holdpoint.run.data.QuestionRecord;
import java.io.IOException;
import java.util.List;

/** The routes under {@code /questions}. */
public final class QuestionsProtocol implements Protocol {
    private static final int LONGEST_COMMENT = 10_000;

    private final Door door;

    public QuestionsProtocol(Door door) {
        this.door = door;
    }

    @Override
    public List<Route> routes() {
        return List.of(
                Route.get("/questions", this::list),
                Route.get("/questions/{id}", this::show),
                Route.post("/questions/{id}/answer", this::answer).openToVisitors());
    }

    private void list(Call call) throws IOException {
        var filter = new Questions.Filter(
                call.queryChoice("status", QuestionRecord.Status.class),
                call.query("agent").map(door.agents()::spelt),
                call.query("type"),
                call.descending(false));
        call.replyWithPage(
                door.questions().list(call.caller(), filter, call.afterId(), call.limit()),
                found -> shape(call, found));
    }

    private void show(Call call) throws IOException {
        call.reply(shape(call, door.questions().get(call.caller(), call.pathId("id", "question"))));
    }

    private void answer(Call call) throws IOException {
        Id id = call.pathId("id", "question");
        Field body = call.body();
        String comment = body.get("comment")
                .optional()
                .map(given -> given.text(LONGEST_COMMENT))
                .filter(text -> !text.isBlank())
                .orElse(null);
        door.questions().answer(call.caller(), id, body.get("value").any(), comment, call.idempotency());
        show(call);
    }

    private static ObjectNode shape(Call call, Questions.Found found) {
        return Shapes.question(found.id().thread(), found.question())
                .put("link", Shapes.link(call.baseUrl(), found.id()))
                .put("needs_approver", found.needsApprover())
                .put("may_answer", found.mayAnswer())
                .put("owner", Shapes.owner(found.owner()));
    }
}
