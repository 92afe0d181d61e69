package dev.holdpoint.http.sessions;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.api.Text;
import dev.holdpoint.http.Call;
import dev.holdpoint.http.Field;
import dev.holdpoint.http.Protocol;
import dev.holdpoint.http.Route;
import dev.holdpoint.http.Shapes;
import dev.holdpoint.json.Json;
import dev.holdpoint.run.ChatReader;
import dev.holdpoint.run.Door;
import dev.holdpoint.run.Intake;
import dev.holdpoint.run.Place;
import dev.holdpoint.run.Said;
import dev.holdpoint.run.data.Failure;
import dev.holdpoint.run.data.Head;
import dev.holdpoint.run.data.Id;
import dev.holdpoint.run.data.Refusal;
import dev.holdpoint.run.data.ThreadId;
import dev.holdpoint.run.data.Turn;
import dev.holdpoint.runtime.CompiledAgent;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** The routes under {@code /sessions}. */
public final class SessionsProtocol implements Protocol {
    private static final Set<String> TEXT_PARTS = Set.of("text", "input_text");

    private static final int LONGEST_TITLE = 100;

    private final Door door;
    private final String defaultAgent;

    public SessionsProtocol(Door door, String defaultAgent) {
        this.door = door;
        this.defaultAgent = defaultAgent;
    }

    @Override
    public List<Route> routes() {
        return List.of(
                Route.post("/sessions", this::open).openToVisitors(),
                Route.get("/sessions", this::list),
                Route.get("/sessions/{id}", this::session).openToVisitors(),
                Route.delete("/sessions/{id}", this::delete).openToVisitors(),
                Route.post("/sessions/{id}/turns", this::send).openToVisitors(),
                Route.get("/sessions/{id}/turns/{turn_id}", this::turn).openToVisitors());
    }

    private void open(Call call) throws IOException {
        Field body = call.body();
        CompiledAgent agent = door.agents()
                .require(body.get("graph_id").optional().map(Field::text).orElse(defaultAgent));
        Field metadata = body.get("metadata");
        ThreadId id = door.threads()
                .openSession(call.caller(), agent, metadata.json().isMissingNode() ? Json.object() : metadata.object());
        call.reply(Json.object()
                .put("id", id.toString())
                .put("graph_id", agent.name())
                .put("status", "created"));
    }

    private void list(Call call) throws IOException {
        Optional<String> agent = call.query("graph_id").map(door.agents()::spelt);
        call.replyWithPage(
                door.chatReader().sessions(call.caller(), agent, call.afterId(), call.limit()),
                listed -> summary(listed.id(), listed.head())
                        .put("title", Text.shorten(listed.opening(), LONGEST_TITLE)));
    }

    private ObjectNode summary(ThreadId id, Head head) {
        return Json.object()
                .put("id", id.toString())
                .put("graph_id", requireNonNullElse(head.origin().agent(), defaultAgent))
                .put(
                        "status",
                        head.turn() == null ? "created" : head.turn().status().label())
                .put("created_at", Shapes.time(head.origin().createdAt()));
    }

    private void session(Call call) throws IOException {
        ThreadId id = id(call);
        ChatReader.ThreadTurns chat = door.chatReader().ofThread(call.caller(), id, call.afterId(), call.limit());

        ObjectNode json = summary(id, chat.head());
        json.set("metadata", chat.metadata());
        ObjectNode page = Call.pageOf(chat.turns(), words -> shape(words.id(), words));
        json.set("turns", page.remove("data"));
        call.reply(json.setAll(page));
    }

    private void delete(Call call) throws IOException {
        door.threads().delete(call.caller(), id(call), "session");
        call.reply(Json.object().put("deleted", true));
    }

    private void send(Call call) throws IOException {
        ThreadId id = id(call);
        Field body = call.body();
        Said said = Said.text(
                text(body.get("input")),
                body.get("question_id").optionalId("question here").orElse(null),
                defaultAgent,
                body.get("metadata").optional().map(Field::object).orElseGet(Json::object));
        Optional<Id> after = body.get("after").optionalId("turn in this session");
        if (after.filter(turn -> !turn.thread().equals(id)).isPresent()) throw Refusal.notFound("turn in this session");
        Place place = after.<Place>map(turn -> new Place.After(turn, false)).orElse(new Place.Session(id));
        Intake.Accepted accepted = door.chats().send(call.caller(), place, said, call.idempotency());
        call.reply(brief(accepted.turn(), accepted.run(), "in_progress"));
    }

    private void turn(Call call) throws IOException {
        ThreadId session = id(call);
        Id asked = call.pathId("turn_id", "turn in this session");
        call.reply(shape(asked, door.chatReader().latestOfRun(call.caller(), session, asked)));
    }

    /** The content of the first user item, or the input itself if that is text. */
    private static String text(Field input) {
        Field content = input.any().isTextual()
                ? input
                : input.items().stream()
                        .filter(item -> item.get("role").keyword("user").equals("user"))
                        .findFirst()
                        .orElseThrow(() -> input.wrong("must be text, or a list with an item whose role is user"))
                        .get("content");
        String text = content.json().isArray()
                ? content.items().stream().map(SessionsProtocol::partText).collect(Collectors.joining("\n"))
                : content.text();
        if (Text.isBlank(text)) throw content.wrong("must not be blank");
        return text;
    }

    private static String partText(Field part) {
        if (part.json().isTextual()) return part.text();
        if (!TEXT_PARTS.contains(part.get("type").keyword("text")))
            throw part.get("type").wrong("must be text: a session takes no other part");
        return part.get("text").text();
    }

    private static ObjectNode brief(Id turn, Id run, String status) {
        return Json.object()
                .put("id", turn.toString())
                .put("session_id", turn.thread().toString())
                .put("run_id", run.toString())
                .put("status", status);
    }

    private static ObjectNode shape(Id id, ChatReader.TurnText words) {
        Turn turn = words.turn();
        String status = switch (turn.statusInChat()) {
            case RUNNING -> "in_progress";
            case INTERRUPTED, COMPLETE -> "completed";
            case ERROR, CANCELLED -> "failed";
        };
        ObjectNode json =
                brief(id, id.thread().id(turn.run()), status).put("created_at", Shapes.time(turn.startedAt()));
        json.put("run_status", turn.status().label())
                .put("text", words.said())
                .set("questions", Shapes.questions(id.thread(), words.asked()));
        ArrayNode input = json.putArray("input");
        if (!words.heard().isEmpty()) input.addObject().put("role", "user").put("content", words.heard());
        if (status.equals("failed"))
            json.put("error", turn.failure().map(Failure::message).orElse("The run was cancelled."));
        if (status.equals("completed")) {
            json.putObject("output")
                    .putArray("messages")
                    .addObject()
                    .put("role", "assistant")
                    .put("content", words.reply());
            json.setAll(Shapes.grounds(words.grounds()));
        }
        words.asked().stream()
                .findFirst()
                .ifPresent(question -> json.put(
                                "interrupt_type", question.posed().type())
                        .put("question_id", id.thread().id(question.number()).toString()));
        return json;
    }

    private static ThreadId id(Call call) {
        return ThreadId.parse(call.path("id")).orElseThrow(() -> Refusal.notFound("session"));
    }
}
