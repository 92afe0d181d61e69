import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.langchain4j.model.embedding.EmbeddingModel;
import dev.langchain4j.model.embedding.onnx.allminilml6v2q.AllMiniLmL6V2QuantizedEmbeddingModel;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.Map;
import java.util.UUID;

/** Serves all-MiniLM-L6-v2 on loopback as OpenAI's /embeddings. Vectors are kept in a folder, since they take minutes to make. */
record MiniLm(EmbeddingModel model, Path cache, ObjectMapper json) {
    /** The arguments are the port and the folder. */
    public static void main(String[] arguments) throws IOException {
        // DJL's tokenizer asks the cloud metadata address who it is, and reports home. Either property prevents both.
        System.setProperty("ai.djl.offline", "true");
        System.setProperty("OPT_OUT_TRACKING", "true");
        if (!ai.djl.util.Utils.isOfflineMode()) throw new IllegalStateException("Unset DJL_OFFLINE.");
        var miniLm = new MiniLm(
                new AllMiniLmL6V2QuantizedEmbeddingModel(),
                Files.createDirectories(Path.of(arguments[1])),
                new ObjectMapper());
        HttpServer server = HttpServer.create(
                new InetSocketAddress(InetAddress.getLoopbackAddress(), Integer.parseInt(arguments[0])), 0);
        server.createContext("/embeddings", miniLm::serve);
        server.start();
    }

    private void serve(HttpExchange exchange) throws IOException {
        try (exchange) {
            var data = new ArrayList<Map<String, Object>>();
            for (JsonNode text : json.readTree(exchange.getRequestBody()).path("input"))
                data.add(Map.of("index", data.size(), "embedding", vectorOf(text.asText())));
            byte[] reply = json.writeValueAsBytes(Map.of("data", data));
            exchange.sendResponseHeaders(200, reply.length);
            exchange.getResponseBody().write(reply);
        }
    }

    private float[] vectorOf(String text) throws IOException {
        Path file = cache.resolve(UUID.nameUUIDFromBytes(text.getBytes(UTF_8)) + ".json");
        if (!Files.exists(file)) {
            byte[] vector = json.writeValueAsBytes(model.embed(text).content().vector());
            Files.move(Files.write(cache.resolve("next"), vector), file, StandardCopyOption.ATOMIC_MOVE);
        }
        return json.readValue(file.toFile(), float[].class);
    }
}
