package dev.holdpoint.rig;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import dev.holdpoint.json.Json;
import io.restassured.http.Headers;

/** What the server answered. */
public record Reply(int status, Headers headers, String text) {
    public JsonNode json() {
        return Json.parse(text).orElse(MissingNode.getInstance());
    }

    public String header(String name) {
        return headers.getValue(name);
    }

    public JsonNode expect(int expected) {
        assertThat(status).as(text).isEqualTo(expected);
        return json();
    }
}
