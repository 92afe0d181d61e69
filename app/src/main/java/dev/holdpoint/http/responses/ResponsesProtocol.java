package dev.holdpoint.http.responses;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdpoint.config.ResponsesSettings;
import dev.holdpoint.http.Attendance;
import dev.holdpoint.http.Call;
import dev.holdpoint.http.EventStream;
import dev.holdpoint.http.Route;
import dev.holdpoint.http.openai.AgentChoice;
import dev.holdpoint.http.openai.OpenAiProtocol;
import dev.holdpoint.json.Json;
import dev.holdpoint.run.Door;
import dev.holdpoint.run.Intake;
import dev.holdpoint.run.ThreadReader;
import dev.holdpoint.run.data.Envelope;
import dev.holdpoint.run.data.Refusal;
import dev.holdpoint.run.data.StoredMessage;
import dev.holdpoint.run.data.Turn;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/** The routes under {@code /responses}. */
public final class ResponsesProtocol extends OpenAiProtocol {
    private final Door door;
    private final Creation creation;
    private final Responses responses;
    private final Optional<Mirror> mirror;

    private enum Flag {
        TRUE,
        FALSE
    }

    public ResponsesProtocol(Door door, AgentChoice choice, ResponsesSettings settings, Optional<Mirror> mirror) {
        this.door = door;
        this.creation = new Creation(door, choice, settings, mirror.map(Mirror::history));
        this.mirror = mirror;
        this.responses = new Responses(door.threadReader());
    }

    @Override
    protected List<Route> unprefixedRoutes() {
        return List.of(
                Route.post("/responses", this::create).openToVisitors(),
                Route.get("/responses/{id}", this::retrieve).openToVisitors(),
                Route.delete("/responses/{id}", this::delete),
                Route.post("/responses/{id}/cancel", this::cancel),
                Route.get("/responses/{id}/input_items", this::inputItems));
    }

    private void create(Call call) throws IOException, InterruptedException {
        Creation.Created created = creation.accept(call);
        Intake.Accepted accepted = created.accepted();
        ThreadReader.Enclosed response = door.threadReader()
                .response(call.caller(), accepted.turn())
                .orElseThrow(() -> Refusal.notFound("response"));
        nameSession(call, response);
        Envelope.Delivery delivery = response.envelope().delivery();
        Attendance attendance = Attendance.of(door, call, accepted, delivery.background());
        try (Mirror.Copy copy = mirror.filter(_ -> response.envelope().stored())
                .map(target -> target.begin(call.caller(), response, created.maxInput()))
                .orElse(Mirror.Copy.NONE)) {
            if (delivery.streamed()) {
                stream(attendance, response, -1, copy);
                return;
            }
            var lifecycle = new Lifecycle(response, _ -> {});
            if (!delivery.background())
                attendance.await(lifecycle::add, response.envelope().stored());
            copy.saveIfEnded(lifecycle);
            call.reply(
                    delivery.background() && accepted.repeated()
                            ? responses.asItStands(response)
                            : lifecycle.snapshot());
        }
    }

    private void retrieve(Call call) throws IOException {
        ThreadReader.Enclosed response = shown(call);
        if (call.queryChoice("stream", Flag.class).orElse(Flag.FALSE) == Flag.FALSE) {
            call.reply(responses.asItStands(response));
            return;
        }
        Envelope.Delivery delivery = response.envelope().delivery();
        if (!delivery.background() || !delivery.streamed()) {
            throw refused(
                    "stream",
                    "This response cannot be streamed because it was not created with "
                            + (delivery.background() ? "stream" : "background") + "=true.");
        }
        int after = call.queryNumber("starting_after", -1, Integer.MAX_VALUE).orElse(-1);
        stream(
                new Attendance(door, call, Responses.runOf(response), response.id(), Attendance.Stake.NONE),
                response,
                after,
                Mirror.Copy.NONE);
    }

    private static void stream(Attendance attendance, ThreadReader.Enclosed response, int after, Mirror.Copy copy)
            throws IOException {
        EventStream out = attendance.call().stream();
        var lifecycle = new Lifecycle(response, frame -> {
            if (frame.path("sequence_number").asInt() > after)
                out.line("event", frame.path("type").asText()).data(frame);
        });
        attendance.stream(lifecycle::add, out, response.envelope().stored()).ifPresent(lifecycle::breakOff);
        copy.saveIfEnded(lifecycle);
        out.end();
    }

    private void delete(Call call) throws IOException {
        ThreadReader.Enclosed response = shown(call);
        if (response.turn().ending() == null) throw refused("response_id", "Cannot delete an in-flight response.");
        door.threads().deleteResponse(call.caller(), response.id());
        mirror.ifPresent(target -> target.delete(call.caller(), Ids.of(response)));
        call.reply(Json.object()
                .put("id", Ids.of(response))
                .put("object", "response.deleted")
                .put("deleted", true));
    }

    private void cancel(Call call) throws IOException {
        ThreadReader.Enclosed response = shown(call);
        if (!response.envelope().delivery().background())
            throw refused("response_id", "Cannot cancel a synchronous response.");
        door.runs().cancelTurn(call.caller(), response.id());
        ObjectNode json = responses.asItStands(response);
        String status = json.path("status").asText();
        if (!status.equals("cancelled")) {
            throw refused(
                    "response_id",
                    "Cannot cancel a "
                            + (status.equals(ItemShapes.INCOMPLETE)
                                    ? "response in terminal state."
                                    : status + " response."));
        }
        call.reply(json);
    }

    private void inputItems(Call call) throws IOException {
        ThreadReader.Enclosed response = shown(call);
        Turn.Ending ending = response.turn().ending();
        List<StoredMessage> before =
                door.threadReader().messages(call.caller(), response.id().thread()).orElse(List.of()).stream()
                        .limit(ending == null ? Integer.MAX_VALUE : ending.messages())
                        .takeWhile(stored -> stored.turn() != response.id().number())
                        .toList();
        call.reply(Items.page(
                call,
                Items.of(response.id().thread(), before),
                response.envelope().partition()));
    }

    private ThreadReader.Enclosed shown(Call call) {
        ThreadReader.Enclosed response = responses.requireShown(call);
        nameSession(call, response);
        return response;
    }

    private static void nameSession(Call call, ThreadReader.Enclosed response) {
        call.setHeader(
                "x-agent-session-id",
                response.envelope().echo().path("agent_session_id").asText());
    }

    private static Refusal refused(String field, String message) {
        return new Refusal(Refusal.Kind.UNSUPPORTED, "invalid_value", field, message);
    }
}
