package dev.holdpoint.model;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.azure.core.http.HttpHeaderName;
import com.azure.core.http.HttpMethod;
import com.azure.core.http.HttpRequest;
import dev.holdpoint.api.Model;
import dev.holdpoint.api.ModelException;
import dev.holdpoint.api.Prompt;
import dev.holdpoint.budget.Pool;
import dev.holdpoint.config.ModelSetting;
import dev.holdpoint.config.Secret;
import dev.holdpoint.rig.FakeEntra;
import dev.holdpoint.rig.Loopback;
import dev.holdpoint.rig.Wait;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** The provider sends its start, and then repeats one block until it is hung up on. */
class ReplyLimitsTest {
    private static final Duration SILENCE = Duration.ofMinutes(1);
    private static final String WORDS = "word ".repeat(2_000);

    private final AtomicInteger hangUps = new AtomicInteger();
    private volatile int status = 200;
    private volatile String start = "";
    private volatile String block = "";

    @AutoClose
    private final Loopback provider = new Loopback(exchange -> {
        exchange.getRequestBody().readAllBytes();
        exchange.sendResponseHeaders(status, 0);
        byte[] bytes = block.getBytes(UTF_8);
        try (var out = exchange.getResponseBody()) {
            out.write(start.getBytes(UTF_8));
            while (bytes.length > 0) out.write(bytes);
        } catch (IOException e) {
            hangUps.incrementAndGet();
        }
    });

    private final ModelSetting.Compatible setting =
            new ModelSetting.Compatible(provider.url(), "fake", Optional.of(new Secret("key/a+b")));
    private final Endpoint endpoint = Endpoint.of(setting);

    private static String event(String json) {
        return "data: " + json.replace('\'', '"').replace("*", WORDS) + "\n\n";
    }

    private static String delta(String json) {
        return event("{'choices':[{'delta':" + json + "}]}");
    }

    private static String item(String json) {
        return event("{'type':'response.output_item.done','item':" + json + "}");
    }

    static Stream<Arguments> endlessReplies() {
        String arguments = delta("{'tool_calls':[{'index':0,'function':{'arguments':'*'}}]}");
        String calls = delta("{'tool_calls':[{'index':0,'function':{'name':'f','arguments':'{}'}}]}");
        return Stream.of(
                Arguments.of("chat", "5,000,000 characters of text", "", delta("{'content':'*'}")),
                Arguments.of(
                        "chat", "5,000,000 characters of text", "", delta("{'content':'" + " ".repeat(999) + "'}")),
                Arguments.of("chat", "of reasoning", delta("{'content':'<think>'}"), delta("{'content':'*'}")),
                Arguments.of("chat", "2,000,000 characters of reasoning", "", delta("{'reasoning_content':'*'}")),
                Arguments.of("chat", "of reasoning", "", delta("{'reasoning':'*'}")),
                Arguments.of(
                        "chat",
                        "of reasoning",
                        "",
                        delta("{'reasoning_details':[{'type':'reasoning.text','text':'*'}]}")),
                Arguments.of("chat", "1,000,000 characters of tool calls", "", arguments),
                Arguments.of("chat", "1,000 tool calls", "", calls),
                Arguments.of("chat", "8 MB for one event", "data: ", WORDS),
                Arguments.of("chat", "8 MB for one event", "", "data: " + WORDS + "\n"),
                Arguments.of("chat", "32 MB of events that add nothing", "", ": " + WORDS + "\n" + delta("{}")),
                Arguments.of("chat", "128 MB for the whole stream", "", ": " + WORDS + "\n" + delta("{'content':'a'}")),
                Arguments.of("responses", "of text", "", event("{'type':'response.output_text.delta','delta':'*'}")),
                Arguments.of(
                        "responses",
                        "of tool calls",
                        "",
                        event("{'type':'response.function_call_arguments.delta','delta':'*'}")),
                Arguments.of("responses", "of reasoning", "", item("{'type':'reasoning','encrypted_content':'*'}")),
                Arguments.of("responses", "1,000 tool calls", "", item("{'type':'function_call','name':'f'}")),
                Arguments.of("responses", "10,000 output items", "", item("{'type':'message'}")),
                Arguments.of("sdk", "of text", "", delta("{'content':'*'}")),
                Arguments.of("sdk", "of tool calls", "", arguments),
                Arguments.of("embeddings", "512 KB for each text", "", WORDS));
    }

    private Object call(String client) throws Throwable {
        Prompt prompt = Prompt.of("Talk.", "Hi");
        Model.Listener listener = new Model.Listener() {
            @Override
            public void text(String piece) {}

            @Override
            public void restart() {}
        };
        return switch (client) {
            case "chat" -> new ChatCompletionsModel(endpoint, SILENCE, false).call("step", prompt, listener);
            case "responses" -> new ResponsesModel(endpoint, SILENCE).call("step", prompt, listener);
            case "embeddings" ->
                new Embeddings(setting, new FakeEntra(InstantSource.system()).tokens()).ofPassages(List.of("a"));
            default -> {
                var exchange = new SdkExchange(new StreamingClient(endpoint, SILENCE), endpoint);
                var _ = exchange.replyTo(new HttpRequest(HttpMethod.POST, provider.url())
                        .setHeader(HttpHeaderName.USER_AGENT, "test")
                        .setBody("{}"));
                throw exchange.send().orElseThrow();
            }
        };
    }

    @ParameterizedTest(name = "{0}: {1}")
    @MethodSource("endlessReplies")
    void anEndlessReplyIsHungUpOnAndNotRetried(String client, String limit, String first, String repeated) {
        start = first;
        block = repeated;
        assertThatThrownBy(() -> call(client)).isInstanceOfSatisfying(ModelException.class, fault -> {
            assertThat(fault).hasMessageContaining(limit);
            assertThat(fault.code()).isEqualTo("model_reply_too_long");
            assertThat(fault.retryAfter()).isEmpty();
        });
        Wait.until(() -> hangUps.get() == 1);
    }

    @Test
    void aReplyAtTheLimitIsWholeEvenInOneEvent() throws Throwable {
        String text = "漢".repeat(1_000_000);
        start = delta("{'content':'" + text + "'}") + event("{'choices':[{'finish_reason':'stop'}]}");
        assertThat(((Model.Reply) call("chat")).message().text()).isEqualTo(text);
    }

    @Test
    void anEndlessErrorIsNotRead() {
        status = 400;
        block = WORDS;
        assertThatThrownBy(() -> call("chat")).hasMessageContainingAll("answered 400", "limit of 64 KB");
    }

    @Test
    void anErrorHidesAnEscapedKey() {
        status = 400;
        start = "{\"error\":{\"message\":\"bad key%2fa%2Bb\"}}";
        assertThatThrownBy(() -> call("chat")).hasMessageContaining("\"bad ***\"");
    }

    private static EventReader reader(String stream, Pool pool, InstantSource clock) {
        return new EventReader(new ByteArrayInputStream(stream.getBytes(UTF_8)), pool.open(""), Duration.ZERO, clock);
    }

    @Test
    void keepAlivesAloneHoldACallForAnHourAtMost() {
        var minutes = new AtomicLong();
        InstantSource clock = () -> Instant.EPOCH.plus(Duration.ofMinutes(minutes.getAndIncrement()));
        assertThatThrownBy(reader(": waiting\n\n".repeat(10_000), new Pool(1), clock)::next)
                .hasMessageContaining("an hour");
    }

    @Test
    void aLargeEventWaitsForMemoryAndASmallOneDoesNot() throws IOException {
        var pool = new Pool(1);
        String large = event("*".repeat(10));
        EventReader first = reader(large + event("next"), pool, InstantSource.system());
        assertThat(first.next().data()).isEqualTo(WORDS.repeat(10).strip());

        assertThat(reader(event("*"), pool, InstantSource.system()).next()).isNotNull();
        assertThatThrownBy(reader(large, pool, InstantSource.system())::next).hasMessageContaining("no memory");

        assertThat(first.next().data()).isEqualTo("next");
        assertThat(pool.used()).isZero();
    }
}
