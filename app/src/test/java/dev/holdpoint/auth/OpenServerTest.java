package dev.holdpoint.auth;

import static dev.holdpoint.rig.Api.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class OpenServerTest {
    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    @Test
    void itAnswersOnlyToItsOwnNames() {
        Api api = rig.set("HOLDPOINT_PUBLIC_URL", "https://agents.example")
                .serve()
                .api();
        for (String host : List.of("localhost:1", "LOCALHOST", "[::1]:8088", "agents.example"))
            api.with("Host", host).get("/runs");
        api.with("Origin", "https://agents.example").get("/runs");
        for (String host : List.of("other.example", "127.0.0.1.other.example", "localhost.other.example:80")) {
            api.with("Host", host)
                    .with("Origin", "http://" + host)
                    .send("GET", "/runs", null)
                    .expect(403);
        }
    }

    @Test
    void underFoundryTheHeaderNamesTheUser() {
        Api api = rig.set("FOUNDRY_HOSTING_ENVIRONMENT", "1").serve().api().with("Host", "gateway.example");
        Api ada = api.with("x-agent-user-id", "ada");
        String run = ada.review("x");
        String question = ada.settled(run).get("question_id").asText();
        for (Api other : List.of(api, api.with("x-agent-user-id", "bob")))
            other.send("GET", "/runs/" + run + "/state", null).expect(404);
        assertThat(ada.post("/questions/" + question + "/answer", json("{'value': 'accept'}"))
                        .get("answered_by_id")
                        .asText())
                .isEqualTo("foundry:ada");
    }
}
