package dev.holdpoint.http.playground;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdpoint.rig.Act;
import dev.holdpoint.rig.Api;
import dev.holdpoint.rig.Browser;
import dev.holdpoint.rig.Child;
import dev.holdpoint.rig.FakeModel;
import dev.holdpoint.rig.Ledger;
import dev.holdpoint.rig.Loopback;
import dev.holdpoint.rig.ModelCall;
import dev.holdpoint.rig.Receiver;
import dev.holdpoint.rig.Rig;
import dev.holdpoint.rig.StoreKind;
import dev.holdpoint.toolagent.ServerTool;
import dev.holdpoint.toolagent.ToolAgent;
import java.io.IOException;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.WebElement;

/** One browser serves all the tests. Each has a server of its own, and so an origin of its own. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class PlaygroundIT {
    @AutoClose
    private final Browser page = new Browser();

    private Rig rig;

    @BeforeEach
    void setUp() {
        rig = new Rig(StoreKind.SQLITE);
    }

    @AfterEach
    void nothingWentWrongOnThePage() throws Exception {
        try (Rig _ = rig) {
            page.open("about:blank");
            assertThat(page.errors()).isEmpty();
        }
    }

    private Api open(String query) {
        Api api = rig.serve().api();
        page.open(api.url() + "/" + query);
        return api;
    }

    @Test
    void aNewcomerGoesFromAnExampleToATicketAcrossAReload() {
        Api api = rig.set("HOLDPOINT_MODEL", "offline").serve().api();
        page.open(api.url())
                .see("#offline", "offline model")
                .click("Something is wrong")
                .enter("Your answer", "Checkout is down for everyone");
        page.see(".node[data-state=interrupted]", "escalation_check")
                .see(".side li", "Something is wrong")
                .see("#waiting", "1");
        page.driver.navigate().refresh();
        page.see(".node[data-state=interrupted]", 1)
                .click("Runs")
                .click("Chat")
                .enter("Message", "What?")
                .see(".reply", "could not take");
        assertThat(page.textOf(".transcript")).containsOnlyOnce("Do you approve");
        page.click("Approve")
                .see(".reply", "TKT-")
                .see(".outcome", "Approved")
                .see(".node[data-state=done]", "create_ticket");
        page.click(By.cssSelector(".node[data-node=assess_severity]"))
                .see(".steps [open]", "critical")
                .see(".steps [open]", "Model call: rate");
        page.click("Helpful").see("[aria-pressed=true]", "Helpful");
        assertThat(api.get("/runs/" + api.get("/runs").get("last_id").asText() + "/feedback")
                        .at("/data/0/score")
                        .asInt())
                .isOne();
    }

    @Test
    void aPlainGraphIsDrawnWithItsSubgraphAndItsGateIsAnswered() throws Exception {
        Api api = rig.serve(Ledger.agent()).api();
        String run = api.start("ledger", Map.of("memo", "Rent"));
        api.settled(run);

        page.open(api.url() + "/?run=" + run)
                .see(".node[data-state=done]", "posting-enter")
                .see(".node[data-state=idle]", "posting-post")
                .see(".question", "Go on with the step posting-post?");
        page.click("Approve").see(".node[data-state=done]", 3);
        assertThat(api.settled(run).at("/state_values/posted").asText()).isEqualTo("-19.90 4");
    }

    @Test
    void aReplyStreamsAndCanBeStoppedAndRetriedAndCopied() throws IOException {
        FakeModel.Script script = rig.model()
                .script(Act.hold("**Half** a", ""), Act.refuse(401, "", ""), Act.say("```python\ndef f(): pass\n```"));
        open("?agent=code_review");
        page.enter("Message", "it's $HOME " + script.tag())
                .see(".reply strong", "Half")
                .see(".node[data-state=running]", "generate_review");
        page.click("Stop").see(".turn", "Stopped.").see(".reply strong", "Half");
        page.click("Retry").see(".problem", "credentials").see(".node[data-state=error]", "generate_review");
        page.click("Retry")
                .see(".hljs-keyword", "def")
                .see(".question button", "Re-review")
                .click("Accept")
                .see(".reply", "Review accepted");

        page.driver.executeScript("navigator.clipboard.writeText = async (text) => (window.copied = text)");
        page.click("Copy as curl");
        rig.own(new Child(
                        List.of("sh", "-c", (String) page.driver.executeScript("return window.copied")),
                        Map.of(),
                        rig.folder()))
                .awaitOutput("response.completed");
        assertThat(script.call(3).messages().getLast()).endsWith("it's $HOME " + script.tag());
    }

    @Test
    void aKillInTheMiddleOfAReplyComesBackToTheSamePlace() {
        FakeModel.Script script = rig.model().script(Act.hold("First try", ""), Act.say("Second try"));
        Rig.Forked first = rig.fork();
        page.open(first.api().url() + "/?agent=code_review")
                .enter("Message", script.tag())
                .see(".reply", "First try");
        first.process().kill();
        page.see(".problem", "Reconnecting");
        rig.jar(rig.set("PORT", "" + URI.create(first.api().url()).getPort()).settings(), rig.folder(), "serve");
        page.see(".question", "Accept").see(".problem", 0);
        assertThat(page.textOf(".reply")).contains("Second try").doesNotContain("First try");
    }

    @Test
    void markupNeverRunsAndLoadsNothing() {
        Receiver outside = rig.own(new Receiver());
        String markup =
                "<img src=U onerror=document.title=1> <script>document.title=1</script> ![pic](U) [go](javascript:document.title=1) <iframe src=U></iframe>"
                        .replace("U", outside.url());
        FakeModel.Script script = rig.model().script(Act.say(markup));
        Api api = open("?agent=support_agent");
        page.enter("Message", "An outage " + markup + script.tag())
                .see(".question", "<script>")
                .see(".reply", "<img src")
                .see(".reply a", "Image: pic");
        for (String view : List.of(
                page.driver.getCurrentUrl(),
                api.get("/questions").at("/data/0/link").asText(),
                api.url() + "/?run=" + api.get("/runs").get("last_id").asText())) {
            page.open(view).see(".question", "<script>").see("main :is(img, script, iframe, a[href^=javascript])", 0);
            assertThat(page.driver.getTitle()).contains("Holdpoint");
        }
        assertThat(outside.received()).isEmpty();
        assertThat(api.send("GET", "/", null).header("Content-Security-Policy"))
                .contains("default-src 'none'")
                .doesNotContain("unsafe");
    }

    record Order(String id) {}

    @Test
    void aToolsApprovalShowsItsNameAndArguments() {
        FakeModel.Script script = rig.model().script(Act.useTools("refund {'id':'A-1'}"), Act.say("Not refunded."));
        Api api = rig.serve(new ToolAgent("clerk", "", "Help.", ServerTool.of("refund", "", Order.class, Order::id)))
                .api();
        page.open(api.url() + "/?agent=clerk")
                .enter("Message", script.tag())
                .see(".question code", "refund")
                .see(".arguments dt", "Id")
                .see(".arguments dd", "A-1");
        page.enter("Comment (optional)", "Too late").click("Decline").see(".reply", "Not refunded.");
        assertThat(script.call(1).toolResults()).singleElement().asString().contains("Too late");
    }

    @Test
    void thePanelsFillAsTheirSpecialistsFinish() {
        Act act = call -> {
            if (call.body().at("/response_format/json_schema/name").asText().equals("Summary"))
                Act.say("{\"what_happened\": \"It broke\", \"current_status\": \"ONGOING\"}")
                        .perform(call);
            else {
                call.holdInSilence();
                Act.refuse(401, "", "").perform(call);
            }
        };
        FakeModel.Script script = rig.model().script(act, act, act, act);
        open("?agent=oncall_copilot");
        page.enter("Message", script.tag())
                .see(".panel[aria-label=Summary]", "It broke")
                .see(".panel[aria-busy=true]", 3)
                .see(".node[data-state=running]", 3);
        script.call(3);
        script.calls().forEach(ModelCall::release);
        page.see(".actions", "Helpful").see(".panel .problem", 3).see(".panel[aria-label=Summary]", "It broke");
    }

    @Test
    void anApproverWorksTheInboxByKeyboardAndHearsWhoWasFirst() {
        Api api = rig.withTeam().serve().api();
        page.open(api.url() + "/?view=inbox")
                .enter("API key or token", "wrong")
                .see("dialog", "not accepted")
                .enter("API key or token", " secret-of-carol ");
        page.see(".empty", "Nothing is waiting");
        Api alice = api.as("alice");
        String first = alice.report("An outage in Oslo");
        alice.settled(first);
        String second = alice.report("An outage in Rome");
        page.see(".list li", 2).see(".list li:first-child", "Oslo");

        page.press(Keys.ARROW_DOWN, Keys.ARROW_DOWN, Keys.ENTER);
        page.see(".question:focus", "Rome")
                .press(Keys.TAB, "Checked", Keys.TAB, Keys.ENTER)
                .see(".outcome", "Approved by carol")
                .see(".list li", 1);
        assertThat(alice.settled(second).get("output").asText()).contains("TKT-");
        assertThat(page.count("[role=alert]")).isZero();

        page.see(".list a:focus", "Oslo").press(Keys.ENTER).see(".question", "Oslo");
        alice.answer(first, "no");
        page.see("[role=alert]", "alice answered first").see(".outcome", "Declined by alice");
        page.click("Answered")
                .see(".list li", 2)
                .click(By.cssSelector(".list li:first-child a"))
                .see(".outcome", "Checked");
    }

    @Test
    void longListsArePagedAndARunShowsItsCauseOfFailure() {
        Api api = open("?view=inbox");
        IntStream.range(0, 52).mapToObj(i -> api.review("x" + i)).toList().forEach(api::settled);
        api.settled(api.review(rig.model().script(Act.refuse(401, "", "")).tag()));
        page.see(".list li", 50).click("Next").see(".list li", 2);
        page.click("Runs")
                .see("tbody tr", 50)
                .click("failed")
                .see("tbody tr", 1)
                .click(By.cssSelector("td:first-child a"));
        page.see(".problem", "generate_review: model_auth")
                .see(".steps", "collect_context")
                .click("Retry")
                .see(".question", "Accept");
    }

    @Test
    void everyViewFitsAPhoneAndEveryControlHasAName() {
        Api api = open("");
        String run = api.report("An outage");
        String question = api.settled(run).get("question_id").asText();
        page.driver.executeCdpCommand(
                "Emulation.setDeviceMetricsOverride",
                Map.of("width", 360, "height", 700, "deviceScaleFactor", 1, "mobile", true));
        try {
            Map.of(
                            "",
                            ".examples",
                            "?question=" + question,
                            ".question",
                            "?view=runs",
                            "td",
                            "?run=" + run,
                            ".steps li")
                    .forEach((query, sign) -> {
                        page.open(api.url() + "/" + query).see(sign, "");
                        assertThat(
                                        page.driver.executeScript(
                                                "return Math.max(document.body.scrollWidth, document.querySelector('main').scrollWidth)"))
                                .as(query)
                                .isEqualTo(360L);
                        assertThat(
                                        page
                                                .driver
                                                .findElements(By.cssSelector("a, button, input, select, textarea"))
                                                .stream()
                                                .filter(WebElement::isDisplayed))
                                .allSatisfy(control -> assertThat(control.getAccessibleName())
                                        .as(query)
                                        .isNotBlank());
                    });
        } finally {
            page.driver.executeCdpCommand("Emulation.clearDeviceMetricsOverride", Map.of());
        }
    }

    /** On another origin, with styles that would ruin it. Leaves the browser inside the widget's frame. */
    private void openWidget(Api api, String agent, String script) {
        String html = "<style>* { font-size: 50px !important } button { display: none }</style><script>" + script
                + "</script><script src='" + api.url() + "/widget.js' data-agent=" + agent + "></script>";
        page.open(rig.own(new Loopback(exchange -> {
                    exchange.getResponseHeaders().add("Content-Type", "text/html");
                    exchange.sendResponseHeaders(200, 0);
                    exchange.getResponseBody().write(html.getBytes(UTF_8));
                    exchange.close();
                }))
                .url());
        // Again, so that the script comes from the cache.
        page.open(page.driver.getCurrentUrl());
        assertThat(
                        page.driver.executeScript(
                                "return performance.getEntriesByType('resource').filter((file) => !file.name.endsWith('.ico')).map((file) => file.name)"))
                .isEqualTo(List.of(api.url() + "/widget.js"));
        var widget = page.driver.findElement(By.tagName("holdpoint-widget")).getShadowRoot();
        WebElement button = widget.findElement(By.cssSelector("button"));
        assertThat(List.of(button.getText(), button.getCssValue("font-size"))).containsExactly("Ask AI", "15px");
        button.click();
        page.driver.switchTo().frame(widget.findElement(By.cssSelector("iframe")));
    }

    @Test
    void theWidgetServesAVisitorWithThePagesContext() {
        FakeModel.Script script = rig.model().script(Act.say("Set the lease [1]."));
        Api api = rig.withTeam()
                .set("HOLDPOINT_PUBLIC_AGENTS", "ask_docs")
                .serve()
                .api();
        assertThat(api.send("GET", "/widget.js", null).text()).hasSizeLessThan(30_000);
        openWidget(api, "ask_docs", "window.holdpoint = {context: () => 'The Redis page'}");
        page.enter("Message", "HOLDPOINT_LEASE " + script.tag())
                .see("sup a[href*='/manual/']", "[1]")
                .see(".sources li", 1);
        assertThat(script.call(0).messages().getLast()).contains("The Redis page");
        openWidget(api, "support_agent", "");
        page.see("[role=alert]", "Sign in to use support_agent");
    }

    @Test
    void theWidgetActsAsTheUserWhoseTokenThePageSupplies() {
        Api api = rig.withTeam().serve().api();
        openWidget(
                api,
                "support_agent",
                "window.holdpoint = {token: async () => 'secret-of-alice', context: {user_name: 'Ada'}}");
        page.enter("Message", "An outage")
                .see(".question", "Ada reports")
                .click("Approve")
                .see(".outcome", "Approved by alice");
    }
}
