package dev.holdpoint.tools;

import static dev.holdpoint.rig.Api.textOf;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.FakeEntra;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Tracker;
import java.time.InstantSource;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class ToolboxTest {
    private static final String PATH = "/api/projects/shop/toolboxes/shared-tools/versions/3/mcp";

    @AutoClose
    private final Rig rig = new Rig(StoreKind.SQLITE);

    private final Tracker toolbox = rig.own(new Tracker(PATH)).start();
    private final FakeEntra entra = new FakeEntra(InstantSource.system(), number -> "entra-token-" + number);
    private final Api api = rig.set("FOUNDRY_PROJECT_ENDPOINT", toolbox.origin() + "/api/projects/shop/")
            .file(
                    "helper.yml",
                    "{name: helper, instructions: Help., tools: [{type: toolbox, name: shared-tools, version: 3}]}")
            .serve(entra.tokens())
            .api();

    @Test
    void itSignsInAsFoundryAsksAndHonoursEachToolsOwnApproval() {
        FakeModel.Script script = rig.model().script(Act.useTools("web_search {'id':'1'}", "send_mail {'id':'2'}"));
        String session = api.session("helper");

        assertThat(textOf(api.turn(session, script.tag()))).contains("May I call send_mail on shared-tools");
        assertThat(toolbox.calls()).containsExactly("web_search 1");
        api.turn(session, "yes");

        assertThat(toolbox.calls()).containsExactly("web_search 1", "send_mail 2");
        assertThat(entra.scopes()).containsOnly("https://ai.azure.com/.default");
        assertThat(toolbox.requests()).allSatisfy(request -> {
            assertThat(request.method()).isNotEqualTo("prompts/list");
            assertThat(request.address()).isEqualTo(PATH + "?api-version=v1");
            assertThat(request.headers()).containsEntry("foundry-features", "Toolboxes=V1Preview");
            assertThat(request.headers().get("authorization")).startsWith("Bearer entra-token-");
            assertThat(request.headers().get("accept")).contains("text/event-stream");
        });
    }

    @Test
    void aCallThatNeedsConsentShowsTheLinkAndIsTriedAgainAtEachTurn() {
        FakeModel.Script script = rig.model().script(Act.useTools("calendar {'id':'today'}"), Act.say("You are free."));
        String session = api.session("helper");

        assertThat(textOf(api.turn(session, script.tag()))).contains(Tracker.CONSENT_LINK);
        assertThat(textOf(api.turn(session, "Where?"))).contains(Tracker.CONSENT_LINK);
        toolbox.consent();

        assertThat(textOf(api.turn(session, "Done"))).isEqualTo("You are free.");
        assertThat(script.call(1).toolResults()).containsExactly("today free");
    }
}
