package dev.holdpoint.rig;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.sun.net.httpserver.HttpExchange;
import dev.holdpoint.json.Json;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;

/** A chat-completions endpoint. A test scripts its replies to the prompts that hold a tag. */
public final class FakeModel implements AutoCloseable {
    private final Map<String, Script> scripts = new ConcurrentHashMap<>();
    private final Loopback server;

    public FakeModel() {
        this(null);
    }

    public FakeModel(Authority authority) {
        server = new Loopback(this::serve, authority);
    }

    /** The calls whose prompts hold the tag get these replies in order, and the usual one after them. */
    public static final class Script {
        private final String tag = "tag" + UUID.randomUUID().toString().substring(0, 8);
        private final List<Act> acts;
        private final List<ModelCall> calls = new CopyOnWriteArrayList<>();

        private Script(List<Act> acts) {
            this.acts = acts;
        }

        public String tag() {
            return tag;
        }

        public List<ModelCall> calls() {
            return List.copyOf(calls);
        }

        /** Waits for it. They are counted from 0. */
        public ModelCall call(int index) {
            Wait.until(() -> calls.size() > index);
            return calls.get(index);
        }

        private synchronized Act take(ModelCall call) {
            calls.add(call);
            return calls.size() <= acts.size() ? acts.get(calls.size() - 1) : Act.usual();
        }
    }

    public Script script(Act... acts) {
        var script = new Script(List.of(acts));
        scripts.put(script.tag, script);
        return script;
    }

    public String url() {
        return server.url();
    }

    private void serve(HttpExchange exchange) throws IOException {
        String text = new String(exchange.getRequestBody().readAllBytes(), UTF_8);
        JsonNode body = Json.parse(text).orElseThrow();
        var call = new ModelCall(exchange, body);
        Act act = scripts.values().stream()
                .filter(script -> text.contains(script.tag))
                .findFirst()
                .map(script -> script.take(call))
                .orElseGet(Act::usual);
        try {
            act.perform(call);
        } catch (InterruptedException closing) {
            throw new IOException(closing);
        }
        exchange.close();
    }

    @Override
    public void close() {
        server.close();
    }
}
