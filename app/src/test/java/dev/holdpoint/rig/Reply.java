package dev.holdpoint.rig;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import dev.holdpoint.json.Json;
import java.net.http.HttpHeaders;

/** What the server answered. */
public record Reply(int status, HttpHeaders headers, String text) {
    public JsonNode json() {
        return Json.parse(text).orElse(MissingNode.getInstance());
    }

    public String header(String name) {
        return headers.firstValue(name).orElse(null);
    }

    public JsonNode expect(int expected) {
        assertThat(status).as(text).isEqualTo(expected);
        return json();
    }
}
