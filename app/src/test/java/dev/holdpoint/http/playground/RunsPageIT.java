package dev.holdpoint.http.playground;

import static dev.holdpoint.rig.Api.json;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Browser;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.rig.Wait;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;

/** The list of runs, the schedules and a run's page, in one browser on one server. */
class RunsPageIT {
    private static Rig rig;
    private static Api api;
    private static HoldingProxy proxy;
    private static Browser page;

    @BeforeAll
    static void start() {
        rig = new Rig(StoreKind.SQLITE)
                .withTeam()
                .set("HOLDPOINT_WHOLE_PROMPTS", "true")
                .set("HOLDPOINT_NEEDS_APPROVER", "review_decision")
                .file(
                        "clerk.yaml",
                        "name: clerk\ninstructions: Keep <b>calm</b>.\ntools: [{type: agent, name: assistant}]");
        api = rig.watch().api();
        proxy = rig.own(new HoldingProxy(api.url()));
        page = rig.own(new Browser());
        page.open(proxy.url() + "/?view=runs")
                .see("dialog[open] input", 2)
                .press("secret-of-root", Keys.ENTER)
                .see("h1", "Runs");
    }

    @AfterAll
    static void close() throws Exception {
        rig.close();
    }

    @AfterEach
    void noScriptFailed() {
        assertThat(page.errors()).isEmpty();
    }

    /** Fails the page's requests whose address has this in it, as an outage would. */
    private static void failRequests(String... parts) {
        page.driver.executeCdpCommand("Network.enable", Map.of());
        page.driver.executeCdpCommand(
                "Network.setBlockedURLs",
                Map.of("urls", Stream.of(parts).map(part -> "*" + part + "*").toList()));
    }

    @Test
    void runsAreFoundByOwnerWordsMetadataDayAndSchedule() {
        String run = api.as("bob")
                .post(
                        "/runs",
                        json(
                                "{'graph_id': 'assistant', 'input': {'message': 'hi'}, 'metadata': {'customer': 'Müller & Co'}}"))
                .get("run_id")
                .asText();
        api.as("bob").start("assistant", Map.of("message", "hello"));
        api.as("bob")
                .post("/schedules", json("{'graph_id': 'assistant', 'input': {'message': 'hi'}, 'cron': '0 8 1 1 *'}"));

        page.open(proxy.url() + "/?view=runs")
                .enter("Owner", "Bob")
                .see("a.button", "Clear")
                .see("tbody tr", 2)
                .see("tbody", "bob")
                .checkAccessibility();
        page.enter("Search", "MÜLL").see("[role=status]", "1 of 2 runs matched").see("tbody", run.substring(0, 8));

        // Text that was typed and not yet sent survives a choice in another field.
        page.click("Clear").see("a.button", 0);
        page.driver.findElement(By.name("q")).sendKeys("customer=\"Müller & Co\"");
        page.click("assistant").see("a.button", "Clear").see("tbody tr", 1);
        assertThat(page.driver.findElement(By.name("q")).getDomProperty("value"))
                .isEqualTo("customer=\"Müller & Co\"");

        page.open(proxy.url() + "/?view=runs&to=2020-01-01").see(".empty", "No run matches");
        page.click("Schedules")
                .see("tbody", "0 8 1 1 *")
                .click("Pause")
                .see("tbody", "paused")
                .checkAccessibility();
    }

    @Test
    void aFailedRunShowsWhyAndFollowsARetryMadeElsewhereThroughAnOutage() {
        FakeModel.Script script = rig.model()
                .script(
                        Act.useTools("assistant {'message':'Time?'}"),
                        Act.refuse(400, "bad", "No such model."),
                        Act.say("All done."));
        String end = " The end.";
        String run = api.as("alice").start("clerk", Map.of("message", script.tag() + " and so on".repeat(40) + end));
        api.as("alice").settled(run);

        page.open(proxy.url() + "/?run=" + run)
                .see(".turn", "It failed at think")
                .see(".steps [open]", "No such model.");
        page.click(By.cssSelector("details.call > summary"))
                .see(".steps [open]", end)
                .see(".steps [open]", "Keep <b>calm</b>.")
                .checkAccessibility();

        failRequests("/history");
        api.as("alice").post("/runs/" + run + "/retry", Map.of());
        page.see("[role=alert]", "may be out of date");
        failRequests();

        page.see(".reply", "All done.")
                .see(".run-status", "complete")
                .see(".run [role=alert]", 0)
                .see(".steps [open]", end);
        assertThat(page.textOf("button")).doesNotContain("Retry");
        page.click(By.cssSelector("[data-node=use_tools] > summary"))
                .see(".steps [open]", "Tool call: assistant")
                .see(".steps [open]", "Time?");
    }

    @Test
    void anAdminCanAnswerAndIsAskedBeforeACancel() {
        Api alice = api.as("alice");
        String run = alice.review("int a;");
        alice.settled(run);

        page.open(proxy.url() + "/?run=" + run)
                .see(".question", "Accept")
                .click("Cancel the run")
                .see("dialog[open]", "Cancel this run?")
                .checkAccessibility();
        page.press(Keys.ENTER).see("dialog[open]", 0);
        assertThat(proxy.requests("POST /runs/" + run)).isEmpty();

        // A state that was read before the cancel, and arrives after it, is not the last word.
        HoldingProxy.Hold stale = proxy.hold("GET /runs/" + run + "/state").awaitReply();
        page.click("Cancel the run").click("Yes, cancel it");
        Wait.until(() -> alice.state(run).get("status").asText().equals("cancelled"));
        stale.release();
        page.see(".run-status", "cancelled").see(".question", 0);

        String asks = alice.report("A vague thing");
        String question = alice.settled(asks).get("question_id").asText();
        page.open(proxy.url() + "/?run=" + asks)
                .click(By.cssSelector(".question input"))
                .press("Half a thought");
        alice.post("/questions/" + question + "/answer", Map.of("value", "Ann"));
        page.see(".unsent", "Half a thought").see(".outcome", "alice");

        String reviewed = alice.review("x");
        String approval = alice.settled(reviewed).get("question_id").asText();
        page.open(proxy.url() + "/?question=" + approval)
                .click(By.cssSelector(".question input[maxlength]"))
                .press("Unseen words");
        page.open(proxy.url() + "/?run=" + reviewed).see(".question[data-status=open]", 1);
        assertThat(page.count(".question input[maxlength]")).isZero();
        page.click("Accept").see(".run-status", "complete");
        assertThat(alice.get("/questions/" + approval).toString()).doesNotContain("Unseen words");
    }

    @Test
    void aMistakeInAWatchedFileIsShownUntilItIsMended() {
        page.open(proxy.url() + "/?view=runs").see("h1", "Runs");
        proxy.hold("GET /watch").awaitReply().fail(401);
        page.see("dialog[open]", 1).press(Keys.ESCAPE).see(".mistakes", 0);
        page.driver.executeScript("document.querySelector('[data-view=runs]').click()");
        page.enter("API key or token", "secret-of-root");
        rig.file("new.yaml", "name: fresh\ninstuctions: Hi.");
        page.see(".mistakes", "new.yaml:2").checkAccessibility();
        rig.file("new.yaml", "name: fresh\ninstructions: Hi.");
        page.see(".mistakes[hidden]", 1);
    }
}
