package dev.holdpoint.model;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.sun.net.httpserver.HttpExchange;
import dev.holdpoint.api.CutShortException;
import dev.holdpoint.api.Message;
import dev.holdpoint.api.Model;
import dev.holdpoint.api.ModelException;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.config.ModelSetting;
import dev.holdpoint.fuzz.Fuzz;
import dev.holdpoint.fuzz.Mutator;
import dev.holdpoint.json.Json;
import dev.holdpoint.rig.Loopback;
import dev.holdpoint.rig.Wait;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A changed stream gives a reply or a model's error, and the same one however it is framed or split. */
class StreamFuzzTest {
    @AutoClose
    private final Loopback provider = new Loopback(this::serve);

    private volatile Served served;

    /** A body, and the ascending offsets at which its HTTP chunks end. One read of the client never spans two chunks. */
    @SuppressWarnings("ArrayRecordComponent") // It is never compared or changed.
    private record Served(byte[] body, int[] ends) {}

    private void serve(HttpExchange exchange) throws IOException {
        Served stream = served;
        try (exchange) {
            exchange.getRequestBody().readAllBytes();
            exchange.getResponseHeaders().add("Content-Type", "text/event-stream");
            // On a kept connection, Nagle's algorithm would delay each reply by 40 ms.
            exchange.getResponseHeaders().add("Connection", "close");
            exchange.sendResponseHeaders(200, 0);
            int start = 0;
            for (int end : stream.ends()) {
                exchange.getResponseBody().write(stream.body(), start, end - start);
                exchange.getResponseBody().flush();
                start = end;
            }
        }
    }

    private Model model(String api) {
        var endpoint = Endpoint.of(new ModelSetting.Compatible(provider.url(), "m", Optional.empty()));
        return api.equals("chat")
                ? new ChatCompletionsModel(endpoint, Wait.LIMIT, false)
                : new ResponsesModel(endpoint, Wait.LIMIT);
    }

    private static List<JsonNode> samples(String api) {
        return Fuzz.samples(api + "-streams.txt").stream()
                .<JsonNode>map(sample -> Json.array()
                        .addAll(sample.lines()
                                .map(line -> Json.parse(line).orElseThrow())
                                .toList()))
                .toList();
    }

    @ParameterizedTest
    @ValueSource(strings = {"chat", "responses"})
    void aChangedStreamReadsTheSameHoweverItArrives(String api) {
        List<JsonNode> samples = samples(api);
        Model model = model(api);
        Fuzz.run(100, Set.of("reply", "error"), mutator -> {
            boolean damaged = mutator.oneIn(3);
            JsonNode events = damaged ? mutator.pick(samples) : mutator.tree(mutator.pick(samples), samples);
            byte[] body = mutator.note(damaged ? mutator.bytes(framed(events, mutator)) : framed(events, mutator));
            String whole = read(model, body, IntStream.empty());
            assertThat(read(model, body, IntStream.range(1, body.length).filter(_ -> mutator.oneIn(40))))
                    .as("in pieces")
                    .isEqualTo(whole);
            if (!damaged)
                assertThat(read(model, plain(events), IntStream.empty()))
                        .as("plainly framed")
                        .isEqualTo(whole);
            return whole.substring(0, whole.indexOf(' '));
        });
    }

    @ParameterizedTest
    @ValueSource(strings = {"chat", "responses"})
    void aStreamReadsTheSameByteByByte(String api) throws InterruptedException {
        Model model = model(api);
        assertThat(read(model, plain(samples(api).getFirst()), IntStream.empty()))
                .startsWith("reply")
                .contains("Grüße, 漢字 😀");
        for (JsonNode events : samples(api)) {
            byte[] body = new String(plain(events), UTF_8).replace("\n", "\r\n").getBytes(UTF_8);
            assertThat(read(model, body, IntStream.range(1, body.length)))
                    .isEqualTo(read(model, plain(events), IntStream.empty()));
        }
    }

    private static byte[] plain(JsonNode events) {
        var body = new StringBuilder();
        events.forEach(event -> body.append("data: ").append(Json.text(event)).append("\n\n"));
        return body.toString().getBytes(UTF_8);
    }

    /** Uses the freedoms of the event-stream format: a byte-order mark, any line ending, comments, other fields and data in several lines. */
    private static byte[] framed(JsonNode events, Mutator mutator) {
        String end = mutator.pick(List.of("\n", "\n", "\r\n", "\r"));
        var body = new ByteArrayOutputStream();
        if (mutator.oneIn(8)) body.writeBytes("\ufeff".getBytes(UTF_8));
        for (JsonNode event : events) {
            String before =
                    mutator.pick(List.of("", "", "", ": ping\n\n", "event: message\n", "id: 1\nretry: 5\n", "\n"));
            String data = mutator.oneIn(4) ? Json.text(event).replaceFirst("^\\{", "{\ndata:") : Json.text(event);
            body.writeBytes((before + mutator.pick(List.of("data: ", "data:")) + data + "\n\n")
                    .replace("\n", end)
                    .getBytes(UTF_8));
        }
        return body.toByteArray();
    }

    /** The reply or the error, as text. Any other exception is a fault. */
    private String read(Model model, byte[] body, IntStream splits) throws InterruptedException {
        served = new Served(
                body, IntStream.concat(splits, IntStream.of(body.length)).toArray());
        var heard = new StringBuilder();
        try {
            Model.Reply reply = model.call("step", Prompt.of("Be brief", "Hi"), new Model.Listener() {
                @Override
                public void text(String piece) {
                    heard.append(piece);
                }

                @Override
                public void restart() {
                    heard.setLength(0);
                }
            });
            assertThat(reply.message().text()).isEqualTo(heard.toString());
            assertThat(reply.message().toolCalls())
                    .extracting(Message.ToolCall::id)
                    .doesNotHaveDuplicates()
                    .noneMatch(String::isBlank);
            assertThat(Json.convert(Json.asStored(reply.message()), Message.class))
                    .as("as stored")
                    .isEqualTo(reply.message());
            // An id that the client made up is random.
            return "reply " + reply.toString().replaceAll("call_\\p{XDigit}{32}", "call_");
        } catch (ModelException | CutShortException error) {
            assertThat(error.getMessage()).isNotBlank();
            return "error " + error;
        }
    }
}
